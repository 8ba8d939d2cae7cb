package contest

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/plan/bapm"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// solve takes an example, with pairs of texts replaced.
func solve(tb testing.TB, name string, changes ...string) *bapm.Policy {
	tb.Helper()
	file, ok := bapm.Example(name)
	if !ok {
		file = must(os.ReadFile("../bapm/testdata/format1/system.toml"))
	}
	s := must(bapm.Parse(name, []byte(strings.NewReplacer(changes...).Replace(string(file)))))
	return must(must(s.Build(tb.Context())).Solve(tb.Context(), s.MeanQueue, s.Loss, nil))
}

// covers allows 1.5 times the 95 % interval, which is about 99.5 %, since many are checked.
func covers(t *testing.T, what string, e Estimate, want, widest float64) {
	t.Helper()
	if t.Logf("%s: %.5g ± %.2g for %.5g", what, e.Mean, e.Within, want); math.Abs(e.Mean-want) > 1.5*e.Within+1e-7 || e.Within > widest*want+1e-7 {
		t.Errorf("%s is off, or its interval too wide to tell", what)
	}
}

func TestTheChainGivesBackThePrediction(t *testing.T) {
	for name, lives := range map[string]float64{"bitsyx": 40, "two-batteries": 40, "two-providers": 2} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "two-providers" {
				t.Skip("slow")
			}
			c := Result{Policy: solve(t, name), Options: Options{Seed: 1, Runs: 20}}
			got := must(c.check(t.Context(), lives*c.Policy.Lifetime))
			covers(t, "drain", got.DrainAmps, c.Policy.DrainAmps, 0.03)
			covers(t, "delay", got.Delay, c.Policy.Delay, 0.01)
			covers(t, "loss", got.Loss, c.Policy.Lost, 0.25)
		})
	}
}

func TestEveryPolicyRunsATextbookQueueAlike(t *testing.T) {
	c := must(Run(t.Context(), solve(t, "M/M/1/5", "capacity_mah = 1000", "capacity_mah = 200"), Options{Seed: 1, Runs: 10}))
	const empty, full, queue = 32.0 / 63, 1.0 / 63, 57.0 / 63
	for _, e := range c.Entries() {
		covers(t, e.Name+" delay", e.Delay, queue/(0.5*(1-full)), 0.03)
		covers(t, e.Name+" loss", e.Loss, full, 0.2)
		covers(t, e.Name+" lifetime", e.Lifetime, 720/(0.01*empty+0.1*(1-empty)), 0.02)
	}
	if len(c.Entries()) != 4 || math.Abs(c.Tuned.gainOver(c.Rivals[0].Trial).Mean) > 1e-9 {
		t.Errorf("on an ideal battery, and the same random numbers, blindness must cost nothing: %v", c.Table())
	}
}

var smallPair = []string{"alpha_ma_min = 150000", "alpha_ma_min = 30000", "capacity_mah = 2000", "capacity_mah = 400", `"2 %"`, `"5 %"`}

func TestTheGainIsOverTheBestRivalWithinTheLimits(t *testing.T) {
	p, o := solve(t, "two-batteries", smallPair...), Options{Seed: 2, Runs: 3}
	c := must(Run(t.Context(), p, o))
	if c.Best == nil || len(c.Entries()) != 7 {
		t.Fatal(c.Table())
	}
	for _, e := range c.Rivals {
		for _, trial := range e.trials {
			if trial.Delay.Mean <= c.DelayLimit && trial.Loss.Mean <= p.Loss && trial.Lifetime.Mean > c.Best.Lifetime.Mean {
				t.Errorf("%s, %s outlasts the best", e.Name, trial.Setting)
			}
		}
	}
	if want := c.Tuned.Lifetime.Mean/c.Best.Lifetime.Mean - 1; math.Abs(c.Gain.Mean-want) > 1e-12 || c.Tuned.Delay.Mean > c.DelayLimit {
		t.Errorf("gain %v, want %v; delay %v", c.Gain, want, c.Tuned.Delay)
	}
	if again := must(Run(t.Context(), solve(t, "two-batteries", smallPair...), o)); !reflect.DeepEqual(again.Table(), c.Table()) {
		t.Error("the same seed gave other figures")
	}
	if html := string(must(c.Page().HTML())); !strings.Contains(html, "SIMULATED") || !strings.Contains(html, "<svg") {
		t.Error("the report lacks its banner or plot")
	}
}

func TestTheExportedLoadEmptiesTheModelWhenPromised(t *testing.T) {
	p := solve(t, "bitsyx", "levels = 10", "levels = 3")
	e, b := must(Export(t.Context(), p, Options{Seed: 1, Runs: 2})), p.Batteries[0]
	if got := must(b.Model.Lifetime(t.Context(), b.Model.Full(b.Celsius), e.Load, false)); math.Abs(got-e.Promise) > 2 {
		t.Errorf("promised %v s, and the model lasts %v s", e.Promise, got)
	}
}

func TestACapHoldsTheCurrent(t *testing.T) {
	p := solve(t, "two-providers")
	for capAmps, passes := range map[float64]bool{0: true, 1: false} {
		l := newLife(p.System, Arrivals{}, 1, 0)
		l.supply, l.end = chains(p.Chains), 2000
		var peak float64
		inner := timeouts{capAmps: capAmps}.manager(p.System, 0.5)
		if err := l.run(t.Context(), func(l *life) (bapm.Action, float64) {
			peak = max(peak, l.amps)
			return inner(l)
		}); err != nil || (peak > 1.3) != passes || l.served < 3000 {
			t.Errorf("cap %v A: peak %v A, %d served, %v", capAmps, peak, l.served, err)
		}
	}
}

func TestArrivalsKeepThePhasesMeanRate(t *testing.T) {
	p := solve(t, "two-batteries")
	for _, a := range []Arrivals{{}, {pareto: true}} {
		l, shortest := newLife(p.System, a, 1, 0), never
		for l.came < 400_000 {
			if l.now = min(l.requests.next, l.requests.phaseEnds); l.now < l.requests.next {
				l.requests.nextPhase(l)
			} else {
				l.admit()
				shortest = min(shortest, l.requests.next-l.now)
			}
		}
		if rate := float64(l.came) / l.now; math.Abs(rate/p.MeanRate()-1) > 0.04 || (shortest > 1.66) != a.pareto {
			t.Errorf("%v: %v requests a second, the shortest gap %v s", a, rate, shortest)
		}
	}
}

func readTrace(tb testing.TB, content string) (Arrivals, error) {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "trace.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return ReadArrivals(path)
}

func TestTracesAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		"time_s\n1\n2.5\n2.5\n5\n", "\ufeffRequests\r\nId;Arrival time (s)\r\na;1\r\nb;2,5\r\nc;2,5\r\nd;5\r\n",
		"TIME [ms]\tsize\n0\t1\n1500\t1\n1500\t1\n4000\t1\n", "time\n1\n2.5\n2.5\n5\n", "time_s\n1\n2,5\n2,5\n5\n",
	} {
		if a, err := readTrace(t, content); err != nil || !slices.Equal(a.gaps, []float64{1.5, 0, 2.5}) {
			t.Errorf("%q: %v, %v", content, a.gaps, err)
		}
	}
	for content, want := range map[string]string{
		"time_s\n2\n1\n": ":3: the time goes back", "time_s\n1\nsoon\n": ":3:", "time_s\n1\n1\n": "two different",
		"a,b\n1,2\n": "time_s", "time_moons\n1\n2\n": "unit", "1\n2\n3\n": "header",
	} {
		if _, err := readTrace(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", content, err)
		}
	}
}

func FuzzTrace(f *testing.F) {
	f.Add("id;time_ms\n1;0\n2;2,5\n")
	f.Fuzz(func(t *testing.T, content string) {
		if a, err := readTrace(t, content); err == nil && !(slices.Min(a.gaps) >= 0 && a.meanGap() > 0 && a.meanGap() < never) {
			t.Error(a.gaps)
		}
	})
}

func TestLongWorkIsRefusedOrInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Run(ctx, solve(t, "plain"), Options{Runs: 2, Progress: func(string) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	if _, err := Run(ctx, solve(t, "huge", "capacity_mah = 1000", "capacity_mah = 900000"), Options{Runs: 2}); err == nil || !strings.Contains(err.Error(), "--solve-only") {
		t.Error(err)
	}
}

func BenchmarkRun(b *testing.B) {
	for _, name := range bapm.Examples {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(Run(b.Context(), solve(b, name), Options{Seed: 1, Runs: 8}))
			}
		})
	}
}
