package report

import (
	"encoding/json"
	"html"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/runlog"
)

// The synthetic discharge draws 100 mA for an hour, from 4 V straight down to
// 3 V, and its gauge is exact. A change gets x, the share of the hour gone.
type change func(x float64, s *runlog.Sample)

const begins, lasts = 600, 3600

func exact(float64, *runlog.Sample) {}

func manifest() runlog.Manifest {
	return runlog.Manifest{
		Name: "synthetic", Origin: runlog.Simulated, Outcome: runlog.Done, Reference: "meter",
		Discharges: []runlog.Discharge{{Start: begins, End: begins + lasts, ReachedCutoff: true}},
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// build scores the discharge, set between two charging rows that must not
// count. With no change, the log has no rows.
func build(t *testing.T, m runlog.Manifest, alter change) *Report {
	t.Helper()
	w, err := runlog.Create(t.TempDir(), &m)
	must(t, err)
	if alter != nil {
		must(t, w.Append(runlog.Sample{Volts: 4.2, Amps: 1}))
		for elapsed := 0.0; elapsed <= lasts; elapsed += 10 {
			x := elapsed / lasts
			s := runlog.Sample{
				Seconds: begins + elapsed, Volts: 4 - x, Amps: -0.1, Celsius: 20 + 10*x,
				Gauge: runlog.Gauge{Volts: 4 - x, Amps: -0.1, RAAC: 100 - 100*x, RARC: 100 - 100*x},
			}
			alter(x, &s)
			must(t, w.Append(s))
		}
		must(t, w.Append(runlog.Sample{Seconds: begins + lasts, Volts: 3.4, Amps: 1}))
	}
	must(t, w.Close())
	r, err := Build(w.Dir())
	must(t, err)
	return r
}

// figures are by JSON key, so that the keys are held fixed too. NaN means null.
type figures map[string]float64

func (want figures) check(t *testing.T, part any) {
	t.Helper()
	data, err := json.Marshal(part)
	must(t, err)
	var got map[string]any
	must(t, json.Unmarshal(data, &got))
	for key, value := range want {
		found, present := got[key]
		x, isNumber := found.(float64)
		if !present || isNumber != known(value) || math.Abs(x-value) > 0.006 {
			t.Errorf("%s is %v, want %v", key, found, value)
		}
	}
}

func shown(t *testing.T, r *Report, width int) (terminal, page string) {
	t.Helper()
	must(t, r.WriteHTML(r.Summary.Report))
	data, err := os.ReadFile(r.Summary.Report)
	must(t, err)
	var out strings.Builder
	r.Text(&out, width)
	return out.String(), string(data)
}

func TestFiguresMatchClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		alter         change
		whole, midway figures
	}{
		"exact gauge": {exact, figures{
			"start_s": begins, "duration_s": lasts, "mah": 100, "wh": 0.35, "end_v": 3, "mean_current_ma": -100, "mean_temp_c": 25,
			"soc_error_mean_pct": 0, "lifetime_error_start_pct": 0, "lifetime_error_worst_pct": 0, "empty_early_s": 0,
		}, figures{"at_pct": 50, "elapsed_s": 1800, "true_soc_pct": 50, "true_left_s": 1800, "predicted_left_s": 1800}},
		"promises 10 mAh too much": {func(x float64, s *runlog.Sample) { s.Gauge.RAAC, s.Gauge.RARC = 110-100*x, 100-90*x }, figures{
			"soc_error_mean_pct": 5, "soc_error_worst_pct": 10, "predicted_lifetime_s": 3960, "lifetime_error_start_pct": 10,
			"lifetime_error_mean_pct": 10, "lifetime_error_worst_pct": 10, "empty_early_s": nan, "rarc_end_pct": 10,
		}, figures{"rarc_pct": 55, "soc_error_pct": 5, "predicted_left_s": 2160, "lifetime_error_pct": 10}},
		"shows empty early": {func(x float64, s *runlog.Sample) { s.Gauge.RAAC, s.Gauge.RARC = max(90-100*x, 0), max(100-125*x, 0) }, figures{
			"soc_error_mean_pct": 10, "soc_error_worst_pct": -20, "lifetime_error_start_pct": -10,
			"lifetime_error_mean_pct": 9.5, "lifetime_error_worst_pct": -10, "empty_early_s": 720,
		}, figures{"soc_error_pct": -12.5, "lifetime_error_pct": -10}},
		"gauge reads current 25 % high": {func(_ float64, s *runlog.Sample) { s.Gauge.Amps = -0.125 },
			figures{"mah": 100, "lifetime_error_start_pct": -20}, figures{"predicted_left_s": 1440, "lifetime_error_pct": -10}},
		"true SOC follows charge, not time": {func(x float64, s *runlog.Sample) { s.Amps = -0.2 * x },
			figures{"mah": 100, "soc_error_mean_pct": 100.0 / 6, "soc_error_worst_pct": -25}, figures{"true_soc_pct": 75}},
		"a gap is not a zero": {func(x float64, s *runlog.Sample) {
			if x > 0.3 && x < 0.35 {
				s.Volts, s.Amps, s.Gauge = nan, nan, runlog.NoGauge()
			}
		}, figures{"mah": 100, "wh": 0.35, "soc_error_worst_pct": 0, "lifetime_error_worst_pct": 0}, figures{"true_soc_pct": 50}},
	} {
		t.Run(name, func(t *testing.T) {
			d := build(t, manifest(), c.alter).Summary.Discharges[0]
			c.whole.check(t, d)
			c.midway.check(t, d.Checkpoints[3])
		})
	}
}

func TestUnscoredDischargesStateNoError(t *testing.T) {
	late := func(blank func(*runlog.Sample)) change {
		return func(x float64, s *runlog.Sample) {
			if x > 0.8 {
				blank(s)
			}
		}
	}
	for _, c := range []struct {
		reason string
		cutoff bool
		alter  change
		mAh    float64
	}{
		{"stopped before its cut-off", false, exact, 100},
		{"no current for it", true, nil, nan},
		{"no current for 20 %", true, late(func(s *runlog.Sample) { s.Amps = nan }), nan},
		{"took no charge", true, func(_ float64, s *runlog.Sample) { s.Amps = 0 }, 0},
		{"too few gauge readings (0 after", true, func(_ float64, s *runlog.Sample) { s.Gauge = runlog.NoGauge() }, 100},
		{"none for 20 %", true, late(func(s *runlog.Sample) { s.Gauge = runlog.NoGauge() }), 100},
	} {
		t.Run(c.reason, func(t *testing.T) {
			m := manifest()
			m.Discharges[0].ReachedCutoff = c.cutoff
			r := build(t, m, c.alter)
			figures{
				"mah": c.mAh, "soc_error_mean_pct": nan, "soc_error_worst_pct": nan, "predicted_lifetime_s": nan,
				"lifetime_error_start_pct": nan, "lifetime_error_mean_pct": nan, "lifetime_error_worst_pct": nan, "empty_early_s": nan,
			}.check(t, r.Summary.Discharges[0])
			terminal, page := shown(t, r, 80)
			for _, out := range []string{string(r.Summary.Discharges[0].Unscored), strings.Join(strings.Fields(terminal), " "), page} {
				if !strings.Contains(out, c.reason) || strings.Contains(out, "NaN") {
					t.Errorf("no reason, or a NaN, in %.600s", out)
				}
			}
		})
	}
}

func TestOnlyAMeasuredRunLacksTheSimulatedMark(t *testing.T) {
	for origin, want := range map[runlog.Origin]bool{runlog.Measured: false, runlog.Simulated: true, runlog.Replayed: true} {
		m := manifest()
		m.Origin = origin
		r := build(t, m, nil)
		terminal, page := shown(t, r, 80)
		if r.Summary.Simulated != want || strings.Contains(terminal, "SIMULATED") != want || strings.Contains(page, "SIMULATED") != want {
			t.Errorf("%s: want simulated to be %v in JSON, terminal and page", origin, want)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = "<b>R&D</b>"
	const s = markup + "\x1b[2J\a\r\u009b\u202e"
	m := manifest()
	m.Name, m.Tool, m.Station, m.Bus, m.ROM, m.EEPROM, m.Cell, m.Script = s, s, s, s, s, s, s, s
	m.Origin, m.SourceLog, m.Reference, m.Outcome, m.Reason, m.Notes = runlog.Replayed, s, s, s, s, []string{s}
	m.Instruments = []runlog.Instrument{{Role: s, Identity: s}}
	m.Steps = []runlog.Step{{Text: s, EndedBy: s}}
	m.Checks = []runlog.Check{{Name: s, Expected: s, Measured: s}}
	terminal, page := shown(t, build(t, m, exact), 80)
	if strings.ContainsAny(terminal+page, "\x1b\a\r\u009b\u202e") {
		t.Error("a control character got through")
	}
	if !strings.Contains(terminal, markup) || !strings.Contains(page, html.EscapeString(markup)) || strings.Contains(page, "<b>") {
		t.Error("the text was lost or became markup")
	}
}

func TestTextFitsTheTerminal(t *testing.T) {
	m := manifest()
	m.Name = strings.Repeat("電池", 40)
	m.Discharges = append(m.Discharges, m.Discharges[0])
	r := build(t, m, exact)
	for _, width := range []int{40, 60, 80} {
		terminal, _ := shown(t, r, width)
		for line := range strings.SplitSeq(terminal, "\n") {
			if columns(line) > width && !strings.Contains(line, r.Summary.Folder) {
				t.Errorf("wider than %d: %q", width, line)
			}
		}
	}
}
