package budget

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/plan/plantest"
)

func fittedSpec(tb testing.TB, kind battery.Kind) *Spec {
	tb.Helper()
	_, model := plantest.Model(tb, kind)
	return must(Read(write(tb, "b.toml", fmt.Sprintf("format = 1\nmodel = '%s'\n[schedule]\ntasks = 1\nactive = '1 s'\nidle = '0 s'", model))))
}

// playOnRig returns the share of the schedule that was played, and the lowest voltage.
func playOnRig(t *testing.T, b Budget, factor float64) (played, lowest float64) {
	t.Helper()
	b.Amps *= factor
	_, summary := plantest.Play(t, b.Export())
	lowest = math.Inf(1)
	for _, sample := range plantest.Samples(t, summary) {
		lowest = min(lowest, sample.Volts)
	}
	return *summary.Seconds / b.spec.Tasks.End(), lowest
}

func TestOnTheRig(t *testing.T) {
	if testing.Short() {
		t.Skip("it plays many discharges")
	}
	for _, kind := range []battery.Kind{battery.KindCircuit, battery.KindRakhmatov} {
		s := fittedSpec(t, kind)
		for i, tasks := range []Schedule{periodic(120, 60, 120), periodic(100, 30, 90), periodic(60, 300, 60), irregular(1, 60, 40, 60)} {
			s.Tasks = tasks
			b := must(s.Solve(t.Context(), Exact))
			played, lowest := playOnRig(t, *b, 1)
			playedOver, lowestOver := playOnRig(t, *b, 1.05)
			t.Logf("%s, schedule %d: %.2f mA plays %.2f %% down to %.3f V; 5 %% more plays %.2f %% down to %.3f V", kind, i, 1000*b.Amps, 100*played, lowest, 100*playedOver, lowestOver)
			if played < 0.9999 || lowest <= plantest.Cutoff {
				t.Errorf("%s, schedule %d: the budget does not last", kind, i)
			}
			if playedOver >= 0.9999 {
				t.Errorf("%s, schedule %d: 5 %% more lasts too", kind, i)
			}
		}
	}
}

func TestCircuitSearch(t *testing.T) {
	s := fittedSpec(t, battery.KindCircuit)
	// In the second, the last tasks mislead the guess: an early one decides.
	early := periodic(3000, 0.001, 100)
	for i := range early[1:] {
		early[i+1].Start += 2000
	}
	early[0].Seconds = 2000
	for _, s.Tasks = range []Schedule{periodic(5000, 1, 9), early, irregular(5, 3000, 1, 5), periodic(10, 600, 60)} {
		b := must(s.Solve(t.Context(), Exact))
		if !s.play(t.Context(), b.LimitAmps, 0, nil) || s.play(t.Context(), 1.0002*b.LimitAmps, 0, nil) {
			t.Errorf("%g A is not the limit for %d tasks", b.LimitAmps, len(s.Tasks))
		}
		near(t, "the margin", 1-b.Amps/b.LimitAmps, fittedMargin, 1e-12)
	}
	if c := must(s.Compare(t.Context(), Exact)); c.RateLoss <= 0 || c.Fade != 0 || len(must(c.Page().HTML())) == 0 {
		t.Errorf("rate loss costs %g, and fade %g", c.RateLoss, c.Fade)
	}
	_, err := s.Compare(t.Context(), Bounds)
	requireError(t, err, "--kind rakhmatov")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Solve(ctx, Exact); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
