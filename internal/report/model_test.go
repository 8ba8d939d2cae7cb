package report

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// hopefulModel holds a tenth more than the synthetic discharge delivers.
const hopefulModel = "format = 1\nkind = 'counting'\ncapacity_mah = 110\n"

func modelled(text string) runlog.Manifest {
	m := manifest()
	m.Model, m.ModelName = text, "m.toml"
	return m
}

func TestAModelIsScoredBesideTheGauge(t *testing.T) {
	r := build(t, modelled(hopefulModel), exact)
	d := r.Summary.Discharges[0]
	figures{
		"model_predicted_lifetime_s": 3960, "model_predicted_at_s": 60, "lifetime_error_start_pct": 0,
		"model_lifetime_error_start_pct": 10, "model_lifetime_error_mean_pct": 10, "model_lifetime_error_worst_pct": 10,
	}.check(t, d)
	figures{"model_left_s": 2160, "model_lifetime_error_pct": 10}.check(t, d.Checkpoints[3])
	terminal, html := shown(t, r, 80)
	for _, want := range []string{"error at start", "10.0 %", "1 h 6 min", "36 min"} {
		if !strings.Contains(terminal, want) || !strings.Contains(html, want) {
			t.Errorf("no %q in the page, or in\n%s", want, terminal)
		}
	}

	old, file := build(t, manifest(), exact), filepath.Join(t.TempDir(), "m.toml")
	figures{"model_lifetime_error_mean_pct": nan}.check(t, old.Summary.Discharges[0])
	must(t, os.WriteFile(file, []byte(strings.Replace(hopefulModel, "110", "120", 1)), 0o644))
	c, err := Compare([]string{old.Summary.Folder, r.Summary.Folder}, file)
	must(t, err)
	for _, l := range c.Lifetimes {
		figures{"model_lifetime_error_start_pct": 20}.check(t, l)
	}
}

func TestLaterRowsChangeNoEarlierPrediction(t *testing.T) {
	const diffusion = "format = 1\nkind = 'diffusion'\nalpha_ma_min = 7000\nbeta_per_sqrt_min = 0.5\n"
	predictions := func(changedFrom float64) ([]page.Point, float64) {
		r := build(t, modelled(diffusion), func(x float64, s *runlog.Sample) {
			if s.Amps *= 1 + 0.5*math.Sin(40*x); x > changedFrom {
				s.Amps, s.Celsius = 3*s.Amps, 50
			}
		})
		return r.curves[0].modelLeft.Points(1, 1), *r.Summary.Discharges[0].ModelLifetime
	}
	plain, lifetime := predictions(1)
	for _, from := range []float64{0.1, 0.5, 0.8} {
		changed, atStart := predictions(from)
		// The plot thins its points a few rows at a time.
		n := slices.IndexFunc(plain, func(p page.Point) bool { return p.X > from*lasts-60 })
		if n < 10 || !slices.Equal(plain[1:n], changed[1:n]) || atStart != lifetime {
			t.Errorf("a change from %g on reached back:\n%v\n%v", from, plain[:n], changed[:n])
		}
		if slices.Equal(plain[n:], changed[n:]) {
			t.Errorf("a change from %g on went unnoticed", from)
		}
	}
}

func TestNotesOnAModel(t *testing.T) {
	doubtful := build(t, modelled(hopefulModel+"cutoff = '2.5 V'\nfitted_to_ma = 50\nsimulated = true\n"), func(_ float64, s *runlog.Sample) { s.Gauge.RARC *= 0.6 })
	sound := build(t, modelled(hopefulModel+"cutoff = '3 V'\nfitted_to_ma = 100\n"), exact)
	for _, want := range []string{"Extrapolating", "time to 2.50 V", "starts from a full cell", "simulated logs"} {
		if !strings.Contains(strings.Join(doubtful.Summary.Notes, " "), want) {
			t.Errorf("no %q in %q", want, doubtful.Summary.Notes)
		}
	}
	if plain := build(t, manifest(), exact); !slices.Equal(sound.Summary.Notes, plain.Summary.Notes) {
		t.Errorf("a sound model got the notes %q", sound.Summary.Notes)
	}
}

func TestPromise(t *testing.T) {
	m := manifest()
	m.Promised = 4500
	figures{"promised_s": 4500, "delivered_s": 3600, "promise_error_pct": 25, "delivered_at_least_s": nan}.check(t, build(t, m, exact).Summary)
	m.Discharges[0].ReachedCutoff = false
	r := build(t, m, exact)
	figures{"delivered_s": nan, "promise_error_pct": nan, "delivered_at_least_s": 3600}.check(t, r.Summary)
	if terminal, html := shown(t, r, 80); !strings.Contains(terminal, "at least 1 h") || !strings.Contains(html, "at least 1 h") {
		t.Error(terminal)
	}
}

func TestTheTerminalDetailsTwoOfManyDischarges(t *testing.T) {
	for discharges, want := range map[int]int{3: 3, 4: 2} {
		r, err := Build(cycling(t, discharges, 100))
		must(t, err)
		if terminal, _ := shown(t, r, 100); strings.Count(terminal, "\nDischarge ") != want {
			t.Errorf("want %d in detail:\n%s", want, terminal)
		}
	}
}
