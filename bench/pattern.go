package bench

import (
	"math"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// readingTime is about what the gauge and a meter take to be read once.
const readingTime = 600 * time.Millisecond

// fitPattern keeps a step's pattern as an output can follow it, and warns of
// any change. out is nil if the pattern only rests.
func (r *run) fitPattern(step *profiles.Step, out instruments.Output) {
	r.patterns[step] = step.Pattern
	if out == nil {
		return
	}
	can := out.Abilities()
	shortest := 2 * (can.Pace + readingTime) // each level is read at its start and at its end
	fitted, changed := slowed(step.Pattern, shortest)
	r.patterns[step] = fitted
	if changed {
		before, _ := peaksOf(step, r.Script.Limits)
		after, _ := peaksOf(&profiles.Step{Pattern: fitted}, r.Script.Limits)
		r.warn("Line %d: %s cannot follow this pace: it needs %s for each level. Shorter ones are averaged, which keeps their charge, and the highest current goes from %s to %s.",
			step.Line, out.Identity(), units.FormatDuration(shortest), units.FormatCurrent(before), units.FormatCurrent(after))
	}
	for _, s := range fitted.Segments {
		if s.Drawn != 0 && max(s.Drawn, -s.Drawn) < can.MinCurrent {
			r.warn("Line %d: currents under %s are beyond %s, and are played as rests.", step.Line, units.FormatCurrent(can.MinCurrent), out.Identity())
			break
		}
	}
}

// slowed merges segments until none is shorter than shortest.
func slowed(p profiles.Pattern, shortest time.Duration) (fitted profiles.Pattern, changed bool) {
	fitted.Times = p.Times
	var lasts time.Duration
	var charge float64
	for i, s := range p.Segments {
		lasts, charge = lasts+s.Lasts, charge+float64(s.Drawn)*s.Lasts.Seconds()
		if n := len(fitted.Segments); i == len(p.Segments)-1 && lasts < shortest && n > 0 {
			last := fitted.Segments[n-1]
			lasts, charge, fitted.Segments = lasts+last.Lasts, charge+float64(last.Drawn)*last.Lasts.Seconds(), fitted.Segments[:n-1]
		}
		if lasts >= shortest || i == len(p.Segments)-1 {
			mean := physic.ElectricCurrent(math.Round(charge / lasts.Seconds()))
			fitted.Segments, changed = append(fitted.Segments, profiles.Segment{Drawn: mean, Lasts: lasts}), changed || mean != s.Drawn
			lasts, charge = 0, 0
		}
	}
	return fitted, changed
}

// cursor finds the segment of a pattern for a time that only goes forward.
type cursor struct {
	profiles.Pattern
	period, end time.Duration // end is that of the segment at index
	index       int
}

func newCursor(p profiles.Pattern) *cursor {
	c := &cursor{Pattern: p, end: p.Segments[0].Lasts}
	for _, s := range p.Segments {
		c.period += s.Lasts
	}
	return c
}

func (c *cursor) over(elapsed time.Duration) bool {
	return c.Times > 0 && elapsed/c.period >= time.Duration(c.Times)
}

// at returns the current. Once the pattern is over, that is its last one.
func (c *cursor) at(elapsed time.Duration) physic.ElectricCurrent {
	if c.over(elapsed) {
		return c.Segments[len(c.Segments)-1].Drawn
	}
	if behind := elapsed - c.end; behind > c.period {
		c.end += behind / c.period * c.period
	}
	for c.end <= elapsed {
		c.index = (c.index + 1) % len(c.Segments)
		c.end += c.Segments[c.index].Lasts
	}
	return c.Segments[c.index].Drawn
}
