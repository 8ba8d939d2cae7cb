package records

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
)

var (
	series = Pattern{Prefix: "SN", Digits: 5, First: 1}
	monday = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC).Local()
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func is(t testing.TB, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func says(t testing.TB, v any, part string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(v), part) {
		t.Errorf("no %q in %v", part, v)
	}
}

// station is a store whose errors end the test.
type station struct {
	*Store
	t testing.TB
}

func open(t testing.TB, opts Options) station {
	t.Helper()
	if opts.DataDir == "" {
		opts.DataDir = filepath.Join(t.TempDir(), "a ?#% folder")
	}
	s, err := Open(t.Context(), opts)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return station{s, t}
}

func (s station) add(r Record) Record {
	s.t.Helper()
	outcome := r.Outcome
	must(s.t, s.Begin(s.t.Context(), &r))
	if r.Outcome = outcome; outcome != Unfinished {
		must(s.t, s.Finish(s.t.Context(), &r))
	}
	return r
}

func (s station) find(q Query) []Record {
	s.t.Helper()
	found, err := s.Find(s.t.Context(), q)
	must(s.t, err)
	return found
}

func (s station) next(rom string, p Pattern) string {
	s.t.Helper()
	serial, err := s.NextSerial(s.t.Context(), rom, p)
	must(s.t, err)
	return serial
}

// reader returns a station that sees s's records only through the server, if there is one.
func (s station) reader() station {
	if s.server == nil {
		return s
	}
	must(s.t, s.Sync(s.t.Context()))
	return open(s.t, Options{URL: s.opts.URL})
}

// bothDatabases are run on SQLite alone, and with PostgreSQL.
var bothDatabases = map[string]func(*testing.T, Options){
	"whole record": testWholeRecord, "queries": testQueries, "serial numbers": testSerials, "fixtures at once": testAtOnce,
	"version 1": testVersion1, "outbox of version 1": testOutbox1, "newer schema": testNewerSchema,
}

func TestSQLite(t *testing.T) {
	for name, test := range bothDatabases {
		t.Run(name, func(t *testing.T) { test(t, Options{DataDir: t.TempDir()}) })
	}
}

func testWholeRecord(t *testing.T, opts Options) {
	s := open(t, opts)
	r := s.add(Record{
		Started: monday, Seconds: 31.5, ROM: "32-01", Serial: "sn1", Lot: "L'); DROP TABLE records;--", Operator: "Zoë", Station: "s", Fixture: "f",
		Recipe: "r", RecipeHash: "h", Tool: "t", Simulated: true, Before: "00", After: "FF", Outcome: Fail, Cause: "c", Reason: "why",
		Measurements: []Measurement{{"gain", "", 1.01, new(0.9), nil, true}, {"offset", "mA", math.NaN(), nil, new(1.0), false}},
	})
	s.add(Record{ROM: "32-02", Operator: "a\x00\xff", Lot: strings.Repeat("é", 9000), Seconds: math.NaN(), Outcome: Pass})
	want, err := json.Marshal([]Record{r})
	must(t, err)
	r.Outcome = Pass
	says(t, s.Finish(t.Context(), &r), "finished already")

	reader := s.reader()
	got, err := json.Marshal(reader.find(Query{ROM: "32-01"}))
	must(t, err)
	equal(t, string(got), string(want))
	equal(t, reader.find(Query{ROM: "32-02"})[0].Operator, "a\uFFFD\uFFFD")
	equal(t, reader.add(Record{ROM: "32-02", Outcome: Pass}).Attempt, 2)
	equal(t, reader.add(Record{ROM: "32-01", Outcome: Pass}).Attempt, 1) // the first was simulated
}

func testQueries(t *testing.T, opts Options) {
	s := open(t, opts)
	for i, r := range []Record{
		{ROM: "32-0A", Lot: "a", Outcome: Fail, Reason: "5% off"},
		{ROM: "32-0A", Lot: "a", Serial: "Sn1", Outcome: Pass, Operator: "Zoë"},
		{ROM: "32-0B", Lot: "b", Outcome: Unfinished, Simulated: true},
	} {
		r.Started, r.Fixture = monday.Add(time.Duration(i)*time.Hour), fmt.Sprint(i)
		s.add(r)
	}
	for _, s := range []station{s, s.reader()} {
		for q, want := range map[Query]string{
			{}: "210", {Limit: 2}: "21", {ROM: "32-0a"}: "10", {Serial: " SN1"}: "1", {Lot: "B"}: "2", {Text: "ZOË"}: "1", {Text: "%"}: "0", {Text: "_"}: "",
			{Outcome: Unfinished}: "2", {Origin: Real}: "10", {From: monday.Add(time.Hour), To: monday.Add(2 * time.Hour)}: "1",
		} {
			got := ""
			for _, r := range s.find(q) {
				got += r.Fixture
			}
			if got != want {
				t.Errorf("%+v finds %q, want %q", q, got, want)
			}
		}
		history, err := s.History(t.Context(), "sn1", "sn1")
		must(t, err)
		equal(t, len(history), 2)
	}
}

func testSerials(t *testing.T, opts Options) {
	s, ctx := open(t, opts), t.Context()
	must(t, s.ClaimSerial(ctx, "A", "sn00002"))
	must(t, s.ClaimSerial(ctx, "A", "sn00002"))
	is(t, s.ClaimSerial(ctx, "B", " SN00002\n"), ErrSerialTaken)
	equal(t, fault.KindOf(s.ClaimSerial(ctx, "B", "a\x1bb")), fault.Input)
	equal(t, s.next("B", series), "SN00001")
	equal(t, s.next("C", series), "SN00003")
	equal(t, s.next("B", series), "SN00001")
	equal(t, s.next("A", series), "sn00002")
	if overlapping := s.next("D", Pattern{Prefix: "SN0", Digits: 4, First: 1}); overlapping < "SN00004" {
		t.Errorf("%s was given twice", overlapping)
	}
	short := Pattern{Suffix: "x", Digits: 1, First: 9}
	equal(t, s.next("E", short), "9x")
	_, err := s.NextSerial(ctx, "F", short)
	says(t, err, "more digits")

	opts.Simulated = true
	equal(t, open(t, opts).next("G", series), "SN00001")
}

func testAtOnce(t *testing.T, opts Options) {
	var fixtures sync.WaitGroup
	var given sync.Map
	for program, s := range []station{open(t, opts), open(t, opts)} {
		for fixture := range 3 {
			fixtures.Go(func() {
				for pack := range 5 {
					serial, err := s.NextSerial(t.Context(), fmt.Sprint(program, fixture, pack), series)
					if _, twice := given.LoadOrStore(serial, true); twice || err != nil {
						t.Errorf("%q: twice %v, error %v", serial, twice, err)
					}
				}
			})
		}
	}
	fixtures.Wait()
}

// execute runs SQL on the server or, with none, on the station's file.
func execute(t testing.TB, opts Options, statements string) {
	t.Helper()
	driver, source := "pgx", opts.URL
	if source == "" {
		driver, source = "sqlite", filepath.Join(opts.DataDir, fileName)
	}
	db, err := sql.Open(driver, source)
	must(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), statements)
	must(t, err)
}

func testVersion1(t *testing.T, opts Options) {
	frozen, err := os.ReadFile("testdata/format1/records.sql")
	must(t, err)
	execute(t, opts, string(frozen))
	s := open(t, opts)
	found := s.find(Query{Serial: "SN00001"})
	if len(found) != 1 || !found[0].Started.Equal(monday) || *found[0].Measurements[0].High != 1.1 || found[0].Outcome != Pass {
		t.Fatalf("found %+v", found)
	}
	equal(t, s.next(found[0].ROM, series), "SN00001")
	equal(t, s.next("new", series), "SN00002")
}

func testOutbox1(t *testing.T, opts Options) {
	for _, name := range []string{"records.sql", "outbox.sql"} {
		frozen, err := os.ReadFile("testdata/format1/" + name)
		must(t, err)
		execute(t, Options{DataDir: opts.DataDir}, string(frozen))
	}
	alone := open(t, Options{DataDir: opts.DataDir})
	status, err := alone.Status(t.Context())
	must(t, err)
	equal(t, status.Unsent, 1)
	must(t, alone.Close())

	s := open(t, opts).reader()
	if found := s.find(Query{Serial: "SN00007"}); len(found) != 1 || found[0].Reason != "too cold" {
		t.Errorf("found %+v", found)
	}
	is(t, s.ClaimSerial(t.Context(), "another", "SN00007"), ErrSerialTaken)
}

func testNewerSchema(t *testing.T, opts Options) {
	execute(t, opts, `CREATE TABLE gaugebench (version INTEGER, identity TEXT); INSERT INTO gaugebench VALUES (99, 'x')`)
	_, err := Open(t.Context(), opts)
	says(t, err, "schema version 99")
	equal(t, fault.KindOf(err), fault.Input)
}

func TestDamagedFileIsNamedAndKept(t *testing.T) {
	path, junk := filepath.Join(t.TempDir(), fileName), strings.Repeat("not a database", 100)
	must(t, os.WriteFile(path, []byte(junk), 0o644))
	_, err := Open(t.Context(), Options{DataDir: filepath.Dir(path)})
	says(t, err, path)
	after, _ := os.ReadFile(path)
	equal(t, string(after), junk)
}

// fill makes count records in SQL, three to each instant.
func fill(t testing.TB, opts Options, count int) {
	must(t, open(t, opts).Close())
	execute(t, opts, fmt.Sprintf(`WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
		INSERT INTO records SELECT 'id' || n, n / 3, 30, 'ROM' || n, 'SN' || n, 'L', 'op', 'st', '1', 'recipe', 'hash', 'tool', FALSE, '%s', '%[2]s',
		'[{"name":"gain","value":1}]', 'pass', '', '', 1, 'SN' || n, 'L', 'SN' || n, FALSE FROM numbers`, count, strings.Repeat("AB", 48)))
}

func TestPagesJoinUp(t *testing.T) {
	opts := Options{DataDir: t.TempDir()}
	fill(t, opts, 2101)
	found := open(t, opts).find(Query{To: monday})
	equal(t, len(found), 2101)
	for i := 1; i < len(found); i++ {
		if byAge(&found[i-1], &found[i]) <= 0 {
			t.Fatalf("%s comes before %s", found[i-1].ID, found[i].ID)
		}
	}
}

func BenchmarkOneInAMillionSQLite(b *testing.B) { oneInAMillion(b, Options{DataDir: b.TempDir()}) }

func oneInAMillion(b *testing.B, opts Options) {
	const count = 1_000_000
	fill(b, opts, count)
	s, n := open(b, opts), 0
	for b.Loop() {
		n = (n + 618_033) % count
		serial := fmt.Sprint("SN", n+1)
		found, err := s.History(b.Context(), serial, serial)
		if err != nil || len(found) != 1 || found[0].Serial != serial {
			b.Fatal(found, err)
		}
	}
}
