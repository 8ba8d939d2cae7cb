package records

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"time"
)

func gain(value float64) []Measurement {
	return []Measurement{{Name: "gain", Value: value, Low: new(0.9), High: new(1.1), Passed: value <= 1.1}}
}

func TestSummary(t *testing.T) {
	s := open(t, Options{})
	summarize := func(q Query) *Summary {
		summary, err := s.Summarize(t.Context(), q)
		must(t, err)
		return summary
	}
	says(t, summarize(Query{}).Text(), "No records")
	s.add(Record{ROM: "S", Simulated: true, Outcome: Pass, Measurements: gain(5)})
	says(t, summarize(Query{}).Text(), "SIMULATED")
	for i, r := range []Record{
		{ROM: "A", Outcome: Fail, Cause: "<b>shunt", Measurements: gain(1.5)},
		{ROM: "A", Outcome: Pass, Measurements: gain(1.00)},
		{ROM: "B", Outcome: BenchError, Cause: "load"},
		{ROM: "B", Outcome: Pass, Measurements: gain(1.02)},
		{ROM: "C", Outcome: Pass, Measurements: gain(1.04)},
		{ROM: "D", Outcome: Aborted},
		{Outcome: Fail, Cause: "dead"},
		{Outcome: Fail, Cause: "dead"},
	} {
		r.Started = monday.Add(time.Duration(i) * time.Hour)
		s.add(r)
	}
	all := summarize(Query{})
	equal(t, all.Simulated, false)
	equal(t, *all.FirstPassYieldPct, 40)
	equal(t, *all.FinalYieldPct, 60)
	equal(t, all.Causes[0], Cause{Fail, "dead", 2})
	spread := all.Spreads[0]
	equal(t, fmt.Sprintf("%.4f %.4f %.4f", spread.Mean, *spread.SD, *spread.Cpk), "1.0200 0.0200 1.3333") // 0.08 / (3 × 0.02)
	html, err := all.Page("").HTML()
	must(t, err)
	says(t, string(html), "&lt;b&gt;shunt")

	// Without its first attempt, A's rework must not count as a first pass.
	equal(t, *summarize(Query{From: monday.Add(time.Hour)}).FirstPassYieldPct, 50)

	// E stands where B does between limits of its own: 0.5, 0.6, 0.7 and 0.6 of the way up.
	s.add(Record{ROM: "E", Outcome: Pass, Measurements: []Measurement{{Name: "gain", Value: 1.6, Low: new(1.0), High: new(2.0)}}})
	all = summarize(Query{})
	equal(t, fmt.Sprintf("%.3f", *all.Spreads[0].Cpk), "1.633") // 0.4 / (3 × √(0.02/3))
	says(t, all.Text(), "its own limits")
	s.add(Record{ROM: "F", Outcome: Pass, Measurements: []Measurement{{Name: "gain", Value: 1, High: new(2.0)}}})
	equal(t, summarize(Query{}).Spreads[0].Cpk, nil)
}

func TestCSV(t *testing.T) {
	s := open(t, Options{})
	s.add(Record{Serial: "=1+1", Lot: " @x", Operator: `a;-2,"b"`, Outcome: Pass, Measurements: []Measurement{{Name: "gain_error", Unit: "%", Value: -0.02, High: new(0.5), Passed: true}}})
	var out strings.Builder
	_, err := s.WriteCSV(t.Context(), Query{}, &out)
	must(t, err)
	rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
	must(t, err)
	got := map[string]string{}
	for i, title := range rows[0] {
		got[title] = rows[1][i]
	}
	for title, want := range map[string]string{"serial": "'=1+1", "lot": "' @x", "operator": `a;'-2,"b"`, "gain_error_pct": "-0.02", "measurements": "gain_error (%) -0.02 [..0.5] pass"} {
		equal(t, got[title], want)
	}
}

func FuzzCell(f *testing.F) {
	for _, seed := range []string{"=a", "\t+a", "a;\"=b", "a\n=b", "-;-"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		for part := range strings.FieldsFuncSeq(cell(s), func(r rune) bool { return strings.ContainsRune(";\t\r\n", r) }) {
			if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@") == 0 {
				t.Errorf("%q became %q", s, cell(s))
			}
		}
	})
}

func FuzzRedact(f *testing.F) {
	for _, seed := range []string{"", "@", "/", ":", " ", "://", "&", "password=", "\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, middle string) {
		for _, form := range []string{"postgres://u:%s@h/db", "--records=postgresql://u:%s@h:5432", "u:%s@h", "postgres://u@h:5432/db?password=%s", "postgres://h:5432/db?password=%s", "host=h password = '%s'"} {
			if got := Redact(fmt.Sprintf(form, "SECRET"+middle+"SECRET")); strings.Contains(got, "SECRET") {
				t.Errorf("%s gives %s", form, got)
			}
		}
	})
}
