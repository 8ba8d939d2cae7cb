package budget

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/gaugebench/gaugebench/internal/battery"
)

// Comparison is a budget beside the other method's, and beside batteries that lack a loss.
type Comparison struct {
	*Spec
	// Chosen is one of Budgets, which has the exact method first.
	Chosen  *Budget
	Budgets []*Budget
	// RateLoss and Fade are the shares of the exact current that each loss takes
	// from a battery that has only the other.
	RateLoss, Fade float64
	// Notes is the file's warnings, and the ways in which the load lies beyond what was fitted.
	Notes []string
}

// Compare solves by every method that the model allows.
func (s *Spec) Compare(ctx context.Context, method Method) (*Comparison, error) {
	if err := s.supports(method); err != nil {
		return nil, err
	}
	var (
		exact, bounds        *Budget
		withoutRate, unfaded float64
		exactErr, boundsErr  error
		others               sync.WaitGroup
	)
	if law := s.law(); law == nil {
		withoutRate = s.slowCurrent()
	} else {
		instant, ageless := *law, *law
		instant.BetaN, instant.BetaP, ageless.GammaN, ageless.GammaP = math.Inf(1), math.Inf(1), 0, 0
		others.Go(func() { bounds, boundsErr = s.Solve(ctx, Bounds) })
		others.Go(func() { withoutRate = s.currentWith(ctx, instant) })
		others.Go(func() { unfaded = s.currentWith(ctx, ageless) })
	}
	exact, exactErr = s.Solve(ctx, Exact)
	others.Wait()
	if err := cmp.Or(ctx.Err(), exactErr); err != nil {
		return nil, err
	}
	cost := func(without float64) float64 { return 1 - exact.LimitAmps/max(without, exact.LimitAmps) }
	c := &Comparison{Spec: s, Chosen: exact, Budgets: []*Budget{exact}, RateLoss: cost(withoutRate), Fade: cost(unfaded)}
	if bounds != nil {
		c.Budgets = append(c.Budgets, bounds)
	}
	if method == Bounds {
		if c.Chosen = bounds; boundsErr != nil {
			return nil, boundsErr
		}
	}
	amps := c.Chosen.Amps
	c.Notes = slices.Concat(s.Warnings, s.Model.Extrapolates(s.Celsius, amps*s.Tasks.Active()/s.Tasks.End(), amps))
	return c, nil
}

// currentWith is the exact current for another battery, or zero if that is the same one or the search is interrupted.
func (s *Spec) currentWith(ctx context.Context, law battery.Rakhmatov) (amps float64) {
	if law == *s.law() {
		return 0
	}
	if c, err := exactCourse(ctx, &law, s.Tasks); err == nil {
		amps, _ = c.largest(ctx, s.Model.Cutoff)
	}
	return amps
}
