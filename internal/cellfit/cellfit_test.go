package cellfit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// madeUp is a discharge whose voltage falls slowly, and then fast to 3 V.
type madeUp struct {
	celsius, amps, mah float64
	from, to           float64 // the shares of the way that are logged
}

func (m madeUp) save(t *testing.T, name string) string {
	t.Helper()
	var b strings.Builder
	b.WriteString("Test Time / s,Voltage / V,Current / A,Surface Temperature / degC\n")
	volts := func(x float64) float64 { return 4.15 - 0.65*x - 0.5*math.Pow(x, 30) }
	fmt.Fprintf(&b, "0,%f,0,%f\n", volts(m.from)+0.03, m.celsius)
	for i := 0.0; i <= 200; i++ {
		x := m.from + (m.to-m.from)*i/200
		fmt.Fprintf(&b, "%f,%f,%f,%f\n", 0.01+(x-m.from)*m.mah*3.6/m.amps, volts(x), -m.amps, m.celsius)
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(b.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustFit(t *testing.T, o Options, runs ...madeUp) *Result {
	t.Helper()
	var paths []string
	for i, run := range runs {
		paths = append(paths, run.save(t, fmt.Sprintf("%d.csv", i)))
	}
	r, err := Fit(t.Context(), paths, o)
	if err != nil {
		t.Fatalf("%v: %v", runs, err)
	}
	return r
}

func TestCurvesOfAKnownCell(t *testing.T) {
	r := mustFit(t, Options{ActiveLoad: units.FromAmps(2)},
		madeUp{0, 1, 900, 0, 1}, madeUp{0, 3, 700, 0, 1}, madeUp{40, 1, 1000, 0, 1}, madeUp{40, 3, 960, 0, 1})
	for p, want := range map[int][3]Level{
		0: {{MAh: 1000, Source: Assumed}, {MAh: 200, Source: Interpolated}, {MAh: 100, Source: Measured}},
		2: {{MAh: 1000, Source: Assumed}, {MAh: 110, Source: Interpolated}, {MAh: 50, Source: Interpolated}},
		4: {{MAh: 1000, Source: Assumed}, {MAh: 20, Source: Interpolated}, {MAh: 0, Source: Measured}},
	} {
		for c, got := range r.Points[p].levels() {
			if math.Abs(got.MAh-want[c].MAh) > 0.1 || math.Abs(got.StoredMAh-want[c].MAh) > 2 || got.Source != want[c].Source {
				t.Errorf("%s at %d0 °C is %+v, want %+v", curveNames[c], p, *got, want[c])
			}
		}
	}
}

func TestIncompleteRunsAreNeitherUsedNorScored(t *testing.T) {
	r := mustFit(t, Options{}, madeUp{25, 1, 1000, 0, 1}, madeUp{25, 1, 1000, 0.4, 1}, madeUp{25, 1, 1000, 0, 0.7})
	for i, want := range []string{"", partFull, noCutoff} {
		if run := r.Runs[i]; run.Flag != want || run.Used != (want == "") || (run.LifetimeError != nil) != run.Used {
			t.Errorf("run %d is flagged %q, want %q; used: %t", i, run.Flag, want, run.Used)
		}
	}
}

func TestAHigherCutoffShortensTheRunAndItsReplay(t *testing.T) {
	r := mustFit(t, Options{Cutoff: units.FromVolts(3.76)}, madeUp{25, 1, 1000, 0, 1})
	if run := r.Runs[0]; math.Abs(run.MAh-600) > 1 || run.LifetimeError == nil || math.Abs(*run.LifetimeError) > 2 {
		t.Errorf("want 600 mAh, foretold within 2 %%:\n%s", r.Text())
	}
}

func TestActiveLoadIsReadableAndKeepsItsCapacity(t *testing.T) {
	r := mustFit(t, Options{}, madeUp{25, 1, 1000, 0, 1}, madeUp{25, 5, 500, 0, 1}, madeUp{25, 30, 400, 0, 1})
	if p := r.Points[4]; math.Abs(p.Full.MAh-p.ActiveEmpty.MAh-500) > 1 {
		t.Errorf("want 500 mAh between full and active empty:\n%s", r.Text())
	}
}

func TestAnyRunsMakeAProfileThatLoads(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	trials := 12
	if testing.Short() {
		trials = 4
	}
	for range trials {
		size := math.Pow(10, 1+3.5*random.Float64())
		var runs []madeUp
		for range 1 + random.IntN(4) {
			runs = append(runs, madeUp{-30 + 90*random.Float64(), size / 1e3 * float64(1+random.IntN(3)), size * (0.2 + random.Float64()), 0, 1})
		}
		r := mustFit(t, Options{Name: "a \"cell\"\n"}, runs...)
		cell, err := profiles.ParseCell("made", r.TOML())
		if err != nil {
			t.Fatalf("%v: %v", runs, err)
		}
		if bytes, _, err := cell.Model.Encode(); err != nil || bytes.String() != r.ModelHex {
			t.Errorf("%v: loads as %v (%v), want %s", runs, bytes, err, r.ModelHex)
		}
	}
}
