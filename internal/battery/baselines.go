package battery

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// counting gives the same charge at any current: that of the slowest run.
type counting struct{ milliampHours float64 }

func (c *counting) parameters() []parameter {
	return []parameter{{key: "capacity_mah", value: &c.milliampHours}}
}

func (c *counting) fit(runs []Run, _ float64) error {
	c.milliampHours = 1000 * runs[0].AmpHours()
	return nil
}

func (c *counting) ampHours() float64 { return c.milliampHours / 1000 }

func (c *counting) full(conditions) State { return newCount(c.ampHours()) }

// Ideal returns a battery that gives the same charge at any current.
func Ideal(ampHours float64) *Model {
	return &Model{Kind: KindCounting, points: []point{{math.NaN(), &counting{1000 * ampHours}}}}
}

// peukert has the capacity fall as a power of the current.
type peukert struct{ milliampHours, atMilliamps, exponent float64 }

func (p *peukert) parameters() []parameter {
	return []parameter{{key: "capacity_mah", value: &p.milliampHours}, {key: "at_ma", value: &p.atMilliamps}, {key: "exponent", value: &p.exponent}}
}

func (p *peukert) fit(runs []Run, _ float64) error {
	if err := needTwoRates(runs); err != nil {
		return err
	}
	var rates, charges []float64
	for _, r := range runs {
		rates, charges = append(rates, math.Log(r.MeanAmps()/runs[0].MeanAmps())), append(charges, math.Log(1000*r.AmpHours()))
	}
	charge, slope := stat.LinearRegression(rates, charges, nil, false)
	if slope > 0 { // no cell gives more for being hurried
		charge, slope = stat.Mean(charges, nil), 0
	}
	*p = peukert{math.Exp(charge), 1000 * runs[0].MeanAmps(), max(1, 1-slope)}
	return nil
}

func (p *peukert) ampHours() float64 { return p.milliampHours / 1000 }

func (p *peukert) full(conditions) State {
	return &count{ampSeconds: 3600 * p.ampHours(), reference: p.atMilliamps / 1000, excess: p.exponent - 1}
}

// count is the state of a model with no memory but the charge, which may weigh more at higher currents.
type count struct{ ampSeconds, reference, excess, used float64 }

func newCount(ampHours float64) *count { return &count{ampSeconds: 3600 * ampHours} }

func (c *count) Draw(amps, seconds float64) {
	if amps > 0 && c.excess != 0 {
		amps *= math.Pow(amps/c.reference, c.excess)
	}
	c.used += amps * seconds
}

func (c *count) Reserve() float64 { return 1 - c.used/c.ampSeconds }
func (c *count) Clone() State     { return new(*c) }
