package report

import (
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// cycling logs cycles of an hour's charge and an hour's discharge. The first has
// 100 mA, and each has 1 % less. The gauge jumps by 5 mAh at full and at empty.
func cycling(tb testing.TB, cycles, rowsPerStep int) string {
	tb.Helper()
	m := manifest()
	m.Discharges = nil
	w, err := runlog.Create(tb.TempDir(), &m)
	must(tb, err)
	acr, amps, as := 10.0, 0.1, 100.0
	for step := range 2 * cycles {
		start, sign, flag := float64(step)*lasts, 1.0, ds2780.CHGTF
		m.Steps = append(m.Steps, runlog.Step{Cycle: step/2 + 1, Text: "Charge", Start: start, End: start + lasts, EndedBy: "time"})
		if step%2 == 1 {
			sign, flag, m.Steps[step].Text = -1, ds2780.AEF, "Discharge"
			m.Discharges = append(m.Discharges, runlog.Discharge{Start: start, End: start + lasts, ReachedCutoff: true})
		}
		for i := range rowsPerStep + 1 {
			x := float64(i) / float64(rowsPerStep)
			full := 0.5 + sign*(x-0.5)
			g := runlog.Gauge{Volts: 3 + full, Amps: sign * amps, ACR: acr + 1000*sign*amps*x, RAAC: 1000 * amps * full, RARC: 100 * full, AS: as}
			if x >= 0.9 {
				g.ACR, g.Status = g.ACR+5*sign, float64(flag)
			}
			must(tb, w.Append(runlog.Sample{Seconds: start + x*lasts, Step: step + 1, Cycle: step/2 + 1, Volts: g.Volts, Amps: g.Amps, Celsius: 21 - full, Gauge: g}))
		}
		if acr += sign * (1000*amps + 5); sign < 0 {
			amps, as = amps*0.99, as*0.995
		}
	}
	must(tb, w.SaveManifest(&m))
	must(tb, w.Close())
	return w.Dir()
}

func says(t *testing.T, out string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(out, part) {
			t.Errorf("%q is missing from %.300s", part, out)
		}
	}
}

func TestCyclesStepsJumpsAndFlags(t *testing.T) {
	r, err := Build(cycling(t, 3, 100))
	must(t, err)
	s := r.Summary
	figures{"step_count": 6, "cycle_count": 3, "acr_jump_count": 6, "flag_change_count": 11}.check(t, s)
	figures{"step": 4, "cycle": 2, "charged_mah": 0, "discharged_mah": 99, "discharged_wh": 0.3465, "end_v": 3, "max_temp_c": 21}.check(t, s.Steps[3])
	figures{"cycle": 3, "duration_s": 7200, "charged_mah": 98.01, "discharged_mah": 98.01, "as_end_pct": 99}.check(t, s.Cycles[2])
	figures{"temp_rise_c": 1, "as_end_pct": 99.5, "gap_mah": 0}.check(t, s.Discharges[1])
	figures{"at_s": 6840, "step": 2, "jump_mah": -5}.check(t, s.Jumps[1])
	if s.Jumps[0].Cause != "full detect" || s.Jumps[1].Cause != "active empty" || !slices.Equal(s.Flags, []string{"CHGTF", "AEF"}) {
		t.Errorf("jumps %v, flags %v", s.Jumps, s.Flags)
	}
	terminal, html := shown(t, r, 80)
	says(t, terminal, "Cycles", "full detect", "CHGTF, AEF")
	says(t, html, "Capacity fade and AS", "active empty", "AEF (empty)")

	written := build(t, manifest(), func(x float64, s *runlog.Sample) {
		if s.Gauge.ACR = 150 - 100*x; x > 0.5 {
			s.Gauge.ACR -= 20
		}
	})
	if !slices.ContainsFunc(written.Summary.Jumps, func(j Jump) bool { return j.Cause == "written" && j.MilliAmpHours == -20 }) {
		t.Errorf("jumps %v", written.Summary.Jumps)
	}
}

func TestLongListsKeepTheirEnds(t *testing.T) {
	r, err := Build(cycling(t, 617, 1))
	must(t, err)
	if steps := r.Summary.Steps; len(steps) != 1000 || steps[499].Number != 500 || steps[500].Number != 735 || steps[999].OutMAh == nil {
		t.Errorf("%d steps are kept, or the wrong ones", len(steps))
	}
	checks := slices.Repeat([]runlog.Check{{Name: "capacity", Passed: true}}, 617)
	checks[300] = runlog.Check{Name: "capacity", Discharge: 301}
	r.Conclude(runlog.Fail, "", checks)
	terminal, html := shown(t, r, 80)
	says(t, html, "the first 100 and the last 100 of 1234", "capacity of discharge 301")
	says(t, terminal, "the first 10 and the last 10 of 617", "capacity of discharge 301")
}

func TestAGapAddsNoChargeAndMayUnscore(t *testing.T) {
	for _, c := range []struct{ wall, gauge, hidden, socError float64 }{{18, 0, 0.5, 0.14}, {72, 0, 2, nan}, {0, 3, 3, nan}} {
		m := manifest()
		m.Gaps = []runlog.Gap{{At: begins + lasts/2, WallSeconds: c.wall, GaugeMAh: c.gauge}}
		r := build(t, m, func(_ float64, s *runlog.Sample) {
			if s.Seconds == m.Gaps[0].At+10 {
				*s = runlog.Sample{Seconds: m.Gaps[0].At, Volts: nan, Amps: nan, Celsius: nan, Gauge: runlog.NoGauge()}
			}
		})
		// The 20 s to the next row are not summed, and half of that is error on either side.
		figures{"mah": 100 - 20.0/36, "gap_mah": c.hidden, "soc_error_mean_pct": c.socError}.check(t, r.Summary.Discharges[0])
		terminal, html := shown(t, r, 80)
		says(t, terminal, "gap")
		says(t, html, "</svg>\ngap</li>")
		if !known(c.socError) {
			says(t, string(r.Summary.Discharges[0].Unscored), "gap")
		}
		points := r.overview.volts.Points(1, 1)
		if i := slices.IndexFunc(points, func(p page.Point) bool { return !known(p.Y) }); i < 1 || points[i-1].X > m.Gaps[0].At || points[i+1].X <= m.Gaps[0].At {
			t.Error("the line is not broken at the gap")
		}
	}
}

func TestJUnitTellsOutcomesApart(t *testing.T) {
	const odd = "<a>&\"]]>\x00\x1b\uffff"
	r := build(t, manifest(), exact)
	passed, failed := runlog.Check{Name: odd, Passed: true}, runlog.Check{Name: "energy", Measured: odd}
	for outcome, c := range map[runlog.Outcome]struct {
		checks []runlog.Check
		want   [4]int // tests, failures, errors, skipped
	}{
		runlog.Done: {nil, [4]int{1}}, runlog.Pass: {[]runlog.Check{passed, passed}, [4]int{2}},
		runlog.Fail: {[]runlog.Check{passed, failed}, [4]int{2, 1}}, runlog.Aborted: {nil, [4]int{1, 0, 0, 1}},
		runlog.BenchError: {nil, [4]int{1, 0, 1}}, runlog.SafetyStop: {nil, [4]int{1, 0, 1}},
	} {
		r.Conclude(outcome, odd, c.checks)
		must(t, r.Save())
		data, err := os.ReadFile(filepath.Join(r.Summary.Folder, runlog.JUnitFile))
		must(t, err)
		var file junitFile
		must(t, xml.Unmarshal(data, &file))
		var elements [4]int
		for i, name := range []string{"<testcase ", "<failure ", "<error ", "<skipped "} {
			elements[i] = strings.Count(string(data), name)
		}
		if s := file.Suite; [4]int{s.Tests, s.Failures, s.Errors, s.Skipped} != c.want || elements != c.want {
			t.Errorf("%s: %s", outcome, data)
		}
		if c.checks != nil {
			says(t, file.Suite.Cases[0].Name, `<a>&"]]>`)
		}
	}
}

// keeps reports that JSON has all that it had. A format may gain keys at any depth.
func keeps(now, was any) bool {
	switch was := was.(type) {
	case map[string]any:
		object, ok := now.(map[string]any)
		for key, value := range was {
			got, present := object[key]
			ok = ok && present && keeps(got, value)
		}
		return ok
	case []any:
		list, ok := now.([]any)
		return ok && slices.EqualFunc(list, was, keeps)
	}
	return now == was
}

func TestResultMatchesTheFrozenSample(t *testing.T) {
	r, err := Build(cycling(t, 1, 20))
	must(t, err)
	r.Conclude(runlog.Pass, "", []runlog.Check{{Name: "capacity", Expected: "at least 90 mAh", Measured: "100 mAh", Passed: true, Discharge: 1}})
	must(t, r.Save())
	var results [2]map[string]any
	for i, dir := range []string{r.Summary.Folder, "testdata/format1"} {
		data, err := os.ReadFile(filepath.Join(dir, runlog.ResultFile))
		must(t, err)
		must(t, json.Unmarshal(data, &results[i]))
	}
	for key, want := range results[1] {
		got, present := results[0][key]
		if isPath := key == "run" || key == "log" || key == "report"; !present || !isPath && key != "notes" && !keeps(got, want) {
			t.Errorf("%s is %v, was %v", key, got, want)
		}
	}
}

func TestCompare(t *testing.T) {
	early := manifest()
	early.Origin, early.Name, early.Discharges[0].ReachedCutoff = runlog.Measured, "<b>\x1b", false
	hopeful := build(t, manifest(), func(x float64, s *runlog.Sample) { s.Gauge.RAAC = 110 - 100*x })
	c, err := Compare([]string{cycling(t, 2, 100), hopeful.Summary.Folder, build(t, early, exact).Summary.Log}, "")
	must(t, err)
	figures{"format": 1, "lifetime_error_worst_pct": 10}.check(t, c)
	figures{"run": 2, "mean_current_ma": -100, "predicted_lifetime_s": 3960, "measured_lifetime_s": 3600, "lifetime_error_pct": 10}.check(t, c.Lifetimes[2])
	figures{"run": 3, "measured_lifetime_s": nan, "lifetime_error_pct": nan}.check(t, c.Lifetimes[3])
	must(t, c.WriteHTML(c.Report))
	html, err := os.ReadFile(c.Report)
	must(t, err)
	var terminal strings.Builder
	c.Text(&terminal, 80)
	for _, out := range []string{terminal.String(), string(html)} {
		says(t, out, "PARTLY SIMULATED", "2: synthetic (simulated)", "10.0 %", "Run 3: No error")
	}
	if says(t, string(html), "Discharge curve", "&lt;b&gt;"); strings.Contains(terminal.String()+string(html), "\x1b") {
		t.Error("a control character got through")
	}
	if _, err := Compare(slices.Repeat([]string{hopeful.Summary.Folder}, mostCompared+1), ""); err == nil {
		t.Error("too many runs were taken")
	}
}

// BenchmarkReport takes as many rows as 5.4 days at 3.5 s have, and ten times that.
func BenchmarkReport(b *testing.B) {
	for _, rows := range []int{133_300, 1_333_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			dir := cycling(b, 1, rows/2)
			b.ReportAllocs()
			for b.Loop() {
				r, err := Build(dir)
				must(b, err)
				must(b, r.Save())
			}
		})
	}
}
