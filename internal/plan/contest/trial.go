package contest

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean over the runs, and half the width of its 95 % confidence interval.
type Estimate struct{ Mean, Within float64 }

func estimate(values []float64) Estimate {
	mean, deviation := stat.MeanStdDev(values, nil)
	n := float64(len(values))
	return Estimate{mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)}
}

func each(lives []*life, measure func(*life) float64) (values []float64) {
	for _, l := range lives {
		values = append(values, measure(l))
	}
	return values
}

// Trial is a policy at one setting, on the batteries' own models.
type Trial struct {
	Setting               string
	Lifetime, Delay, Loss Estimate
	// Excess is the mean delay or loss as a share of its limit, whichever is greater.
	Excess float64

	lifetimes []float64
}

// Meets reports whether the means keep to both limits.
func (t Trial) Meets() bool { return t.Excess <= 1 }

// beats prefers the longer life within the limits, and otherwise the nearer miss.
func (t Trial) beats(other Trial) bool {
	if t.Meets() && other.Meets() {
		return t.Lifetime.Mean > other.Lifetime.Mean
	}
	return t.Excess < other.Excess
}

// gainOver is the share by which t lasts longer. Its interval comes from the differences, run by run.
func (t Trial) gainOver(rival Trial) Estimate {
	gains := make([]float64, len(t.lifetimes))
	for i := range gains {
		gains[i] = (t.lifetimes[i] - rival.lifetimes[i]) / rival.Lifetime.Mean
	}
	return estimate(gains)
}

// simulate makes every run, on all processors. equip gives a life its supply, and returns its manager.
func (c *Result) simulate(ctx context.Context, arrivals Arrivals, equip func(*life) manager) ([]*life, error) {
	lives, errs := make([]*life, c.Runs), make([]error, c.Runs)
	workers := runtime.GOMAXPROCS(0)
	var group sync.WaitGroup
	for first := range workers {
		group.Go(func() {
			for run := first; run < c.Runs; run += workers {
				lives[run] = newLife(c.Policy.System, arrivals, c.Seed, run)
				errs[run] = lives[run].run(ctx, equip(lives[run]))
			}
		})
	}
	group.Wait()
	return lives, cmp.Or(errs...)
}

// Check is the solved policy on the solver's own chain, with exponential arrivals. It should give back the prediction.
type Check struct{ DrainAmps, Delay, Loss Estimate }

func (c *Result) check(ctx context.Context, seconds float64) (Check, error) {
	lives, err := c.simulate(ctx, Arrivals{}, func(l *life) manager {
		l.supply, l.end = chains(c.Policy.Chains), seconds
		return markov(c.Policy, false)
	})
	drains := each(lives, func(l *life) float64 { return l.drained / seconds })
	return Check{estimate(drains), estimate(each(lives, (*life).delay)), estimate(each(lives, (*life).loss))}, err
}
