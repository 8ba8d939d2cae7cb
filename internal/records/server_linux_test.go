package records

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

func TestPostgreSQL(t *testing.T) {
	pg, count := testenv.StartPostgres(t), 0
	run := func(name string, test func(*testing.T, Options)) {
		count++
		execute(t, Options{URL: pg.URL("postgres")}, fmt.Sprint("CREATE DATABASE test", count))
		t.Run(name, func(t *testing.T) { test(t, Options{DataDir: t.TempDir(), URL: pg.URL(fmt.Sprint("test", count))}) })
	}
	for name, test := range bothDatabases {
		run(name, test)
	}
	run("moving to a server", testMoving)
	run("refusals", testRefusals)
	run("copied folder", testCopiedFolder)
	run("down", func(t *testing.T, opts Options) { testAway(t, opts, pg.Kill, pg.Start) })
	run("mute", func(t *testing.T, opts Options) {
		testAway(t, opts, func() { pg.Signal(syscall.SIGSTOP) }, func() { pg.Signal(syscall.SIGCONT) })
	})
}

func (s station) status() Status {
	status, err := s.Status(s.t.Context())
	must(s.t, err)
	return status
}

func testAway(t *testing.T, opts Options, leave, comeBack func()) {
	warnings := make(chan string, 100)
	opts.Warn = func(w string) { warnings <- w }
	a, b, ctx := open(t, opts), open(t, Options{URL: opts.URL}), t.Context()
	equal(t, a.next("A1", series), "SN00001")
	equal(t, b.next("B1", series), "SN00501")
	is(t, b.ClaimSerial(ctx, "B2", "SN00002"), ErrSerialTaken)
	must(t, a.ClaimSerial(ctx, "A2", "LABEL-1"))

	leave()
	r := a.add(Record{ROM: "A3", Serial: a.next("A3", series), Outcome: Pass})
	equal(t, r.Serial, "SN00002")
	must(t, a.ClaimSerial(ctx, "A2", "LABEL-1"))
	must(t, a.ClaimSerial(ctx, "A4", "SN00100"))
	is(t, a.ClaimSerial(ctx, "A5", "LABEL-2"), ErrOffline)
	equal(t, len(a.find(Query{})), 1)
	equal(t, a.status().Unsent, 1)
	says(t, <-warnings, "kept on this station")
	comeBack()

	for tries := 0; a.Sync(ctx) != nil; tries++ { // connections to the old server fail once each
		if tries > 5 {
			t.Fatal(a.Sync(ctx))
		}
	}
	equal(t, a.status().Unsent, 0)
	reader := a.reader()
	equal(t, len(reader.find(Query{ROM: "A3", Outcome: Pass})), 1)
	equal(t, reader.next("A3", series), "SN00002")
	is(t, reader.ClaimSerial(ctx, "C", "SN00100"), ErrSerialTaken)
}

func testMoving(t *testing.T, opts Options) {
	ctx := t.Context()
	alone := open(t, Options{DataDir: opts.DataDir})
	for _, rom := range []string{"A1", "A2", "A3"} {
		alone.add(Record{ROM: rom, Serial: alone.next(rom, series), Outcome: Pass})
	}
	b := open(t, Options{URL: opts.URL})
	equal(t, b.next("B1", series), "SN00001") // the server cannot know of A1 yet

	a := open(t, opts)
	must(t, a.Sync(ctx))
	says(t, a.status().Clashes, "SN00001 is on pack A1 from this station, and on pack B1")
	equal(t, len(b.find(Query{})), 3)
	equal(t, b.next("B2", series), "SN00004")
	equal(t, a.next("A2", series), "SN00002")

	_, err := alone.NextSerial(ctx, "A4", series) // the URL was forgotten
	is(t, err, ErrOffline)
	equal(t, a.next("A1", series), "SN00501")
}

func testCopiedFolder(t *testing.T, opts Options) {
	a := open(t, opts)
	a.next("A1", series)
	must(t, a.Close())
	copied := Options{DataDir: t.TempDir()}
	must(t, os.CopyFS(copied.DataDir, os.DirFS(opts.DataDir)))
	_, err := open(t, copied).NextSerial(t.Context(), "B1", series)
	is(t, err, ErrOffline)
	equal(t, open(t, Options{DataDir: opts.DataDir}).next("A2", series), "SN00002")
}

func testRefusals(t *testing.T, opts Options) {
	for _, edit := range [][2]string{{"Wq7", "Wq8"}, {"/test", "/absent"}, {"-Wq7", "@Wq7"}, {"-Wq7", "/Wq7"}, {"-Wq7", "%Wq7"}, {"disable", "maybe"}, {"postgres:", "mysql:"}} {
		_, err := Open(t.Context(), Options{DataDir: opts.DataDir, URL: strings.Replace(opts.URL, edit[0], edit[1], 1)})
		if message := fmt.Sprint(err); fault.KindOf(err) != fault.Input || strings.Contains(message, "s3cret") || strings.Contains(message, "Wq") {
			t.Errorf("%v: %v", edit, err)
		}
	}
}

func BenchmarkOneInAMillionPostgreSQL(b *testing.B) {
	oneInAMillion(b, Options{DataDir: b.TempDir(), URL: testenv.StartPostgres(b).URL("postgres")})
}
