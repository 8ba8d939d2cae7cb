package cellfit

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/datalog"
)

// charge is what a log shows of one charge.
type charge struct {
	mah, peakAmps, volts float64
	endAmps, celsius     float64
	taper                []datalog.Row // thinned, with the current falling
}

func (c *charge) add(row datalog.Row, mah float64) {
	// A current this small is the meter's offset during a rest.
	const restShare = 0.01
	if row.Amps <= restShare*c.peakAmps {
		return
	}
	c.mah, c.peakAmps, c.volts = c.mah+mah, max(c.peakAmps, row.Amps), max(c.volts, row.Volts)
	if row.Volts < c.volts-0.01 {
		return // the charger has let go
	}
	c.endAmps, c.celsius = row.Amps, row.Celsius
	for n := len(c.taper); n > 0 && c.taper[n-1].Amps <= row.Amps; n-- {
		c.taper = c.taper[:n-1]
	}
	if n := len(c.taper); n > 1 && c.taper[n-1].Amps > 0.98*c.taper[n-2].Amps {
		c.taper = c.taper[:n-1]
	}
	c.taper = append(c.taper, row)
}

// tapered reports whether the charge ended by holding its voltage.
func (c charge) tapered() bool { return len(c.taper) > 2 && c.endAmps < c.peakAmps/2 }

// missingMAh is what a tapered charge would still have taken, had its current
// gone on decaying as it did over its last halving.
func (c charge) missingMAh() float64 {
	from, end := c.taper[0], c.taper[len(c.taper)-1]
	for _, row := range c.taper {
		if row.Amps >= 2*end.Amps {
			from = row
		}
	}
	return end.Amps * (end.Seconds - from.Seconds) / math.Log(from.Amps/end.Amps) / 3.6
}

// charges returns the tapered charges of the logs that shape the profile.
func (r *Result) charges() (all []charge) {
	for _, f := range r.logs {
		if !f.checkOnly {
			all = append(all, where(f.charges, r.isFullCharge)...)
		}
	}
	return all
}

// isFullCharge tells a tapered charge from noise during a rest.
func (r *Result) isFullCharge(c charge) bool {
	const leastShare = 0.02
	return c.tapered() && c.mah > leastShare*r.typicalMAh
}
