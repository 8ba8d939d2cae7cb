package battery

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// guess is what is believed of a positive parameter before the fit: its usual
// value, and the standard deviation of its logarithm.
type guess struct {
	value         *float64
	usual, spread float64
}

// settle leaves the parameters at the least sum of squared residuals, their
// distances from the guesses included. It is Levenberg and Marquardt's method.
func settle(guesses []guess, residuals func(appendTo []float64) []float64) {
	const iterations, attempts, nudge, settled, farthest = 40, 12, 1e-4, 1e-5, 12
	n := len(guesses)
	at := func(x []float64) []float64 {
		own := make([]float64, n)
		for i, g := range guesses {
			*g.value, own[i] = g.usual*math.Exp(max(-farthest, min(farthest, x[i]))), x[i]/g.spread
		}
		return residuals(own)
	}
	x, damping := make([]float64, n), 1.0
	now := at(x)
	slopes := mat.NewDense(n, len(now), nil)
	for range iterations {
		for i := range x {
			x[i] += nudge
			row := floats.SubTo(slopes.RawRowView(i), at(x), now)
			floats.Scale(1/nudge, row)
			x[i] -= nudge
		}
		var gradient, step mat.VecDense
		gradient.MulVec(slopes, mat.NewVecDense(len(now), now))
		before := floats.Dot(now, now)
		for range attempts {
			var normal mat.Dense
			normal.Mul(slopes, slopes.T())
			for i := range x {
				normal.Set(i, i, normal.At(i, i)+damping/(guesses[i].spread*guesses[i].spread))
			}
			if step.SolveVec(&normal, &gradient) == nil {
				tried := floats.SubTo(make([]float64, n), x, step.RawVector().Data)
				if then := at(tried); floats.Dot(then, then) < before {
					x, now, damping = tried, then, damping/4
					break
				}
			}
			damping *= 5
		}
		if !(floats.Dot(now, now) < before*(1-settled)) {
			break
		}
	}
	at(x)
}

// lowestBetween finds a function's least value on ever finer grids.
func lowestBetween(f func(float64) float64, from, to float64) (best float64) {
	const cells, rounds = 12, 8
	least, low, high := math.Inf(1), from, to
	for range rounds {
		width := (high - low) / cells
		for i := range cells + 1 {
			if x := low + float64(i)*width; f(x) < least {
				best, least = x, f(x)
			}
		}
		low, high = max(from, best-width), min(to, best+width)
	}
	return best
}
