package battery

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

func measured(t testing.TB, patterns ...string) []Run {
	t.Helper()
	var paths []string
	for _, pattern := range patterns {
		paths = append(paths, must(filepath.Glob(filepath.Join(testenv.Data(t, "."), pattern)))(t)...)
	}
	runs, _, err := ReadRuns(paths, datalog.Options{})
	return must(runs, err)(t)
}

func fit(t testing.TB, s *Selection, kind Kind) *Model {
	t.Helper()
	m, _, err := s.Fit(kind)
	return must(m, err)(t)
}

func meanError(t testing.TB, m *Model, runs []Run) (percent float64) {
	for _, r := range runs {
		percent += 100 * math.Abs(lifetime(t, m, r.StartCelsius, r.Load())/r.Seconds()-1) / float64(len(runs))
	}
	return percent
}

var hg2Steady = []string{"cells/lg-hg2/*degC/*Dis*.csv", "cells/lg-hg2/*/*Cap*.csv"}

func TestDriveCyclesFromSteadyRunsAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads every drive cycle")
	}
	s := must(Select(measured(t, hg2Steady...), 2.8))(t)
	if len(s.Runs()) != 16 || len(s.groups) != 4 {
		t.Errorf("%d runs at %d temperatures; only the one that was cooled should be left out: %q", len(s.Runs()), len(s.groups), s.Notes)
	}
	ours, counted := fit(t, s, KindCircuit), fit(t, s, KindCounting)
	for _, folder := range []string{"25degC", "10degC", "0degC"} {
		drives := measured(t, "cells/lg-hg2/"+folder+"/drive/*.csv")
		most := meanError(t, counted, drives) / 2
		if folder == "25degC" {
			most = 3
		}
		if got := meanError(t, ours, drives); got > most {
			t.Errorf("%s: %.1f %%, want at most %.1f %%", folder, got, most)
		}
	}
}

func TestOtherChemistriesWithAllRatesOrTwo(t *testing.T) {
	for folder, cutoff := range map[string]float64{"cells/ae-nmc-pouch/": 2.7, "cells/ae-lfp-18650/": 2} {
		for _, rates := range [][]string{{folder + "*_?C.csv", folder + "*Co2*.csv"}, {folder + "*_2C.csv", folder + "*Co20.csv"}} {
			m := fit(t, must(Select(measured(t, rates...), cutoff))(t), KindCircuit)
			if got := meanError(t, m, measured(t, folder+"*Drive*")); got > 3 {
				t.Errorf("%v: %.1f %%", rates, got)
			}
		}
	}
}

// These two cells had no part in choosing the model's form.
func TestATemperatureAndRatesThatWereHeldOut(t *testing.T) {
	m50 := fit(t, must(Select(measured(t, "cells/lg-m50/*_0degC.csv", "cells/lg-m50/*_25degC.csv"), 2.5))(t), KindCircuit)
	rates := measured(t, "exports/bdf/*.csv")
	pouch := fit(t, must(Select([]Run{rates[0], rates[2]}, 3))(t), KindCircuit)
	between, beyond := meanError(t, m50, measured(t, "cells/lg-m50/*_10degC.csv")), meanError(t, pouch, rates[3:])
	if t.Logf("M50 at 10 °C: %.2f %%; pouch at up to 4.5 times the fitted current: %.2f %%", between, beyond); between > 3 || beyond > 10 {
		t.Fail()
	}
	if len(pouch.Extrapolates(0, 0.001, 60)) != 3 || pouch.Extrapolates(26, 5, 13) != nil {
		t.Error("it does not say when it extrapolates")
	}
}

func TestEveryKindDescribesItsOwnRuns(t *testing.T) {
	runs := measured(t, "cells/ae-nmc-pouch/*_?C.csv", "cells/ae-nmc-pouch/*Co2*.csv")
	s := must(Select(runs, 0))(t)
	for _, kind := range Kinds {
		m := fit(t, s, kind)
		if got := meanError(t, m, runs); got > 4 || m.Cutoff != 2.7 {
			t.Errorf("%s: %.1f %% down to %v V", kind, got, m.Cutoff)
		}
		tracker, half := m.Track(25), runs[0].Seconds()/2
		for range 100 {
			tracker.Draw(runs[0].MeanAmps(), half/100)
		}
		left, _ := tracker.TimeLeft()
		within(t, string(kind)+" half-way", left, half, 7)
	}
	if _, _, err := must(Select(slices.Clone(runs[:1]), 0))(t).Fit(KindCircuit); err == nil {
		t.Error("one rate was enough")
	}
}

func BenchmarkFit(b *testing.B) {
	for b.Loop() {
		fit(b, must(Select(measured(b, hg2Steady...), 2.8))(b), KindCircuit)
	}
}
