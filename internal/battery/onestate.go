package battery

import "math"

// oneState is eq. 28 of Rahmé and Al Agha, meant for microcontrollers: all that
// diffusion holds back is one number, which decays by e^(−β²Δ) in each period Δ.
type oneState struct {
	diffusion
	periodMinutes float64
}

func (o *oneState) parameters() []parameter {
	return append(o.diffusion.parameters(), parameter{key: "period_min", value: &o.periodMinutes, zero: true})
}

func (o *oneState) full(conditions) State {
	if o.periodMinutes == 0 || math.IsInf(o.beta, 1) {
		return o.diffusion.full(conditions{}) // the limit of either
	}
	return &periodic{oneState: o, left: o.periodMinutes}
}

// periodic is brought up to date at the end of each period.
type periodic struct {
	*oneState
	drawn, held, sigma float64
	left               float64 // minutes of this period
}

// heldSince is Σ e^(−β²m²t)/(β²m²), by the paper's two approximations.
func (p *periodic) heldSince(minutes float64) float64 {
	const crossing = 2.25 // where they meet
	square := p.beta * p.beta
	x := square * max(0, minutes)
	if x < crossing {
		return (x/2 - math.Sqrt(math.Pi*x) + math.Pi*math.Pi/6) / square
	}
	return -math.Log1p(-math.Exp(-x)) / square
}

func (p *periodic) Draw(amps, seconds float64) {
	const rounding = 1e-9
	milliamps, minutes := 1000*amps, seconds/60
	exponent := -p.beta * p.beta * p.periodMinutes
	for minutes > rounding {
		part := min(minutes, p.left)
		added := 2 * milliamps * (p.heldSince(p.left-part) - p.heldSince(p.left))
		if whole := math.Floor(minutes / p.periodMinutes); p.left == p.periodMinutes && whole > 1 {
			part = whole * p.periodMinutes
			p.held *= math.Exp(exponent * (whole - 1))
			added *= math.Expm1(exponent*whole) / math.Expm1(exponent)
		}
		p.drawn, p.held, p.left, minutes = p.drawn+milliamps*part, p.held+added, p.left-part, minutes-part
		if p.left <= rounding {
			p.sigma, p.left = p.drawn+p.held, p.periodMinutes
			p.held *= math.Exp(exponent)
		}
	}
}

func (p *periodic) Reserve() float64 { return 1 - p.sigma/p.alpha }
func (p *periodic) Clone() State     { return new(*p) }
