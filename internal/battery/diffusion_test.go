package battery

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
)

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func within(t testing.TB, what string, got, want, percent float64) {
	t.Helper()
	if !(math.Abs(got-want) <= math.Abs(want)*percent/100) {
		t.Errorf("%s = %v, want %v ± %v %%", what, got, want, percent)
	}
}

func pulses(amps, on, idleAmps, off float64) loadprofile.Profile {
	return loadprofile.Profile{Seconds: []float64{0, on, on + off}, Amps: []float64{amps, idleAmps, 0}}
}

func lifetime(t testing.TB, m *Model, celsius float64, load loadprofile.Profile) float64 {
	t.Helper()
	return must(m.Lifetime(t.Context(), m.Full(celsius), load, true))(t)
}

func TestTheTableOfRahmeAndAlAgha(t *testing.T) {
	exact := must(Read("testdata/format1/by-hand.toml"))(t)
	short := must(Parse("m", []byte("format = 1\nkind = 'One_State'\nalpha_ma_min = 40027\nbeta_per_sqrt_min = 0.276\nperiod_min = 1")))(t)
	for mA, want := range map[float64][3]float64{
		20: {19079.1, 19116, 19072}, 40: {9713.1, 9751, 9709}, 60: {6499.1, 6537, 6495}, 80: {4874.1, 4912, 4871}, 100: {3893.1, 3932, 3890},
	} {
		load := pulses(mA/1000, 6, 0.0001, 54)
		within(t, fmt.Sprint("lifetime at ", mA), lifetime(t, exact, 25, load)/60, want[0], 0.005)
		within(t, fmt.Sprint("one state at ", mA), lifetime(t, short, 25, load)/60, want[2], 0.05)
		minutes := 0.0
		for s := exact.Full(25); s.Reserve() > 0; minutes++ {
			s.Draw(mA/1000, 6)
			s.Draw(0.0001, 54)
		}
		within(t, fmt.Sprint("checked at period ends, at ", mA), minutes, want[1], 0.05)
	}
}

func TestTheRecursionMatchesTheFullHistory(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		const terms = 20_000
		rate := math.Pow(0.1+2*random.Float64(), 2)
		s, times, currents := newSeries(rate, 0), []float64{0}, []float64{}
		for i := range 12 {
			minutes := math.Pow(10, 4*random.Float64()-3)
			times, currents = append(times, times[i]+minutes), append(currents, 100*random.Float64())
			s.draw(currents[i], minutes)
		}
		now := times[len(times)-1]
		want := 2 * currents[len(currents)-1] / (rate * (terms + 0.5))
		for k, mA := range currents {
			want += mA * (times[k+1] - times[k])
			for m := 1.0; m <= terms; m++ {
				lambda := rate * m * m
				want += 2 * mA * (math.Exp(-lambda*(now-times[k+1])) - math.Exp(-lambda*(now-times[k]))) / lambda
			}
		}
		within(t, "σ", s.total(), want, 0.02)
	}
}

func TestRakhmatovsExactCurrent(t *testing.T) {
	// B1 of the paper under S5: 300 tasks of 0.1 min in every minute give out at 1137.1 mA.
	b1 := Rakhmatov{V0: 3.76, Ohms: 0.4, Phi: 0.125, AlphaN: 15, AlphaP: 655, BetaN: 2.5, BetaP: 0.5, GammaN: 1.7e-6, GammaP: 1.7e-6}
	within(t, "minutes", lifetime(t, b1.Model(3), 25, pulses(1.1372, 6, 0, 54))/60, 299.1, 0.01)
}

func TestFittingATableOfLifetimes(t *testing.T) {
	// The paper's Table II, saved with semicolons and decimal commas.
	path := filepath.Join(t.TempDir(), "table.csv")
	must(0, os.WriteFile(path, []byte("Load current (mA);Lifetime, min\r\n2;21202,039\r\n5;8475,242\r\n10;4234,405\r\n15;2820,079\r\n20;2112,915\r\n28;1506,469\r\n"+
		"40;1052,17\r\n50;840,021\r\n60;698,589\r\n70;597,871\r\n80;522,869\r\n100;415,723\r\n"), 0o600))(t)
	runs, _, err := ReadRuns([]string{path}, datalog.Options{})
	s := must(Select(must(runs, err)(t), 0))(t)
	d := fit(t, s, s.BestKind()).points[0].law.(*diffusion)
	within(t, "α", d.alpha, 42440, 0.1)
	within(t, "β", d.beta, 0.62, 2)
	if _, _, err := s.Fit(KindCircuit); err == nil {
		t.Error("a voltage model was fitted without voltages")
	}
}

func TestLeapingOverPeriodsChangesNothing(t *testing.T) {
	m := must(Read("testdata/format1/by-hand.toml"))(t)
	load := pulses(0.3, 0.05, 0.0001, 5)
	want := 0.0
	for s, alive := m.Full(25), true; alive; {
		var lasted float64
		lasted, alive = m.play(s, load)
		want += lasted
	}
	within(t, "lifetime", lifetime(t, m, 25, load), want, 0.01)
	within(t, "years of a 1 kHz load", lifetime(t, m, 25, pulses(0.0001, 0.0001, 0, 0.0009)), 40027*60/0.01, 0.01)
}
