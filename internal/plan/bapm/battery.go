package bapm

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/battery"
)

// Chain is a battery as the process sees it, by §IV.A.5 of the paper.
type Chain struct {
	Battery
	// AmpSeconds is the capacity at a very low current.
	AmpSeconds float64
	// Recovers and Settles are ω and υ at each level: the rates at which a resting
	// battery rises by a level, and goes to the twin in which it no longer does.
	Recovers, Settles []float64

	usable map[float64]float64
}

func (b Battery) delivers(s battery.State, amps float64) float64 {
	return amps * b.Model.TimeLeft(s, amps)
}

// newChain makes the paper's experiments on the model, at a working current.
func newChain(b Battery, workAmps float64) *Chain {
	const slowHours = 200
	c := &Chain{Battery: b, Recovers: make([]float64, b.Levels+1), Settles: make([]float64, b.Levels+1), usable: map[float64]float64{}}
	c.AmpSeconds = b.delivers(b.Model.Full(b.Celsius), b.Model.AmpHours(b.Celsius)/slowHours)
	var above float64 // what the level above recovers in the end
	for level := b.Levels - 1; level >= 1; level-- {
		recovered, seconds := c.rest(level, workAmps)
		// Eq. 4-4 and its like, once the rest is long: r = ω/(ω+υ)·(C/N + the r above).
		const mostLikely = 0.9
		chance := min(mostLikely, recovered/(c.LevelAmpSeconds()+above))
		c.Recovers[level], c.Settles[level] = chance/seconds, (1-chance)/seconds
		above = chance * (c.LevelAmpSeconds() + above)
	}
	return c
}

// rest discharges to a level, rests, and discharges to the end. It returns
// the most that the rest adds, and how long it takes to add 63 % of that.
func (c *Chain) rest(level int, amps float64) (ampSeconds, seconds float64) {
	const longRest, usual, shortest, negligible = 1e5, 100, 0.01, 1e-5
	s := c.Model.Full(c.Celsius)
	c.Model.Advance(s, amps, c.Model.TimeLeft(s, amps)*(1-float64(level)/float64(c.Levels)))
	without := c.delivers(s, amps)
	gain := func(seconds float64) float64 {
		rested := s.Clone()
		rested.Draw(0, seconds)
		return c.delivers(rested, amps) - without
	}
	if ampSeconds = gain(longRest); ampSeconds < negligible*c.AmpSeconds {
		return 0, usual
	}
	for low, high := shortest, longRest; high > 1.01*low; {
		if seconds = math.Sqrt(low * high); gain(seconds) < (1-1/math.E)*ampSeconds {
			low = seconds
		} else {
			high = seconds
		}
	}
	return ampSeconds, seconds
}

// LevelAmpSeconds is the charge between two levels.
func (c *Chain) LevelAmpSeconds() float64 { return c.AmpSeconds / float64(c.Levels) }

// Usable is the paper's 1 − β: the share of the capacity that a steady current gets.
func (c *Chain) Usable(amps float64) float64 {
	const least = 0.001 // keeps the rates finite at a current that the battery cannot give
	if amps <= 0 {
		return 1
	}
	if _, known := c.usable[amps]; !known {
		c.usable[amps] = max(least, min(1, c.delivers(c.Model.Full(c.Celsius), amps)/c.AmpSeconds))
	}
	return c.usable[amps]
}
