package battery

import "math"

// series is the infinite sum that diffusion adds to the charge drawn:
//
//	2 Σ ∫ I(τ) e^(gτ) e^(−λm²(t−τ)) dτ
//
// Each term is one number that needs no history. The first ones are exact, later
// ones are gathered into groups, and the tail beyond them follows the current at once.
type series struct {
	rate, growth float64 // λ and g, per minute
	weights      *weights

	// Only the first live terms are kept. The others have settled at level times their weight.
	terms          [modeCount]float64
	live           int
	level          float64
	scale          float64 // e^(gt)
	drawn, pending float64 // the integral of the current, and the sum
}

const (
	exactModes = 24
	modeCount  = exactModes + 32
)

// modes has the m² of each term, and how many values of m it stands for.
var modes, tailWeight = func() (modes [modeCount]struct{ square, count float64 }, tail float64) {
	const widening = 1.2
	from := exactModes + 0.5
	for i := range modes {
		if i < exactModes {
			modes[i].square, modes[i].count = float64((i+1)*(i+1)), 1
			continue
		}
		to := from * widening
		modes[i].square, modes[i].count, from = from*to, to-from, to
	}
	return modes, 1 / from
}()

// weights has what each term settles at under a unit current, and the sum from each term on, with the tail.
type weights struct {
	each [modeCount]float64
	from [modeCount + 1]float64
}

func newSeries(rate, growth float64) series {
	w := &weights{}
	w.from[modeCount] = tailWeight / rate
	for i := modeCount - 1; i >= 0; i-- {
		w.each[i] = 1 / (rate*modes[i].square + growth)
		w.from[i] = w.from[i+1] + modes[i].count*w.each[i]
	}
	return series{rate: rate, growth: growth, weights: w, scale: 1}
}

func (s *series) draw(milliamps, minutes float64) {
	const forgotten = 36 // e^-36 is lost in rounding
	if minutes <= 0 {
		return
	}
	grown, integral := 1.0, minutes
	if s.growth != 0 {
		more := math.Expm1(s.growth * minutes)
		grown, integral = 1+more, more/s.growth
	}
	s.drawn += milliamps * s.scale * integral
	before := milliamps * s.scale
	s.scale *= grown
	if math.IsInf(s.rate, 1) {
		return
	}
	after, age, live := before*grown, s.rate*minutes, 0
	for live < modeCount && age*modes[live].square < forgotten {
		live++
	}
	for i := s.live; i < live; i++ {
		s.terms[i] = s.level * s.weights.each[i]
	}
	s.live, s.level = live, after
	// Squares differ by the odd numbers, so one exponential gives every exact term's decay.
	first := math.Exp(-age)
	left, odd, sum := 1.0, first, after*s.weights.from[live]
	for i := range min(live, exactModes) {
		left, odd = left*odd, odd*(first*first)
		s.terms[i] = s.terms[i]*left + (after-before*left)*s.weights.each[i]
		sum += s.terms[i]
	}
	for i := exactModes; i < live; i++ {
		left = math.Exp(-age * modes[i].square)
		s.terms[i] = s.terms[i]*left + (after-before*left)*s.weights.each[i]
		sum += modes[i].count * s.terms[i]
	}
	s.pending = 2 * sum
}

// total is in mA·min.
func (s *series) total() float64 { return s.drawn + s.pending }
