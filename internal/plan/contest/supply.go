package contest

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
)

// chains are the batteries as the solver sees them. They are replaced when all are empty.
type chains []*bapm.Chain

func (c chains) pass(l *life, seconds float64) (passed float64, changed bool) {
	used, x := int(l.action.Battery), &l.state
	if !l.Rests(*x, l.action, used) {
		x.Settled[used] = false
	}
	// The jumps race, and having no memory they may start afresh at every event.
	var jump func()
	race := func(rate float64, f func()) {
		if after := l.random[chainStream].ExpFloat64() / rate; after < seconds {
			seconds, jump = after, f
		}
	}
	drain := l.amps / c[used].Usable(l.amps)
	race(drain/c[used].LevelAmpSeconds(), func() { *x = l.Lowered(*x, used) })
	for i, chain := range c {
		if !x.Settled[i] && l.Rests(*x, l.action, i) {
			race(chain.Recovers[x.Levels[i]], func() {
				x.Levels[i]++
				l.drained -= chain.LevelAmpSeconds()
			})
			race(chain.Settles[x.Levels[i]], func() { x.Settled[i] = true })
		}
	}
	if l.drained += drain * seconds; jump != nil {
		jump()
	}
	return seconds, jump != nil
}

// cells are the lifetime models themselves. A life ends when the last is empty.
type cells struct {
	all []cell
	// gauged keeps the state's levels and twins up to date, and sensed the life's headroom.
	gauged, sensed     bool
	restAmps, workAmps float64
}

type cell struct {
	*bapm.Chain
	state                    battery.State
	fullReserve, fullSeconds float64
	// unused is rest that the state has yet to be given.
	unused, rested, sinceGauged float64
}

func (b *cell) catchUp() {
	if b.unused > 0 {
		b.state.Draw(0, b.unused)
		b.unused = 0
	}
}

func newCells(p *bapm.Process, gauged, sensed bool) *cells {
	c := &cells{gauged: gauged, sensed: sensed, restAmps: p.RestAmps(), workAmps: p.WorkAmps()}
	for _, chain := range p.Chains {
		full := chain.Model.Full(chain.Celsius)
		c.all = append(c.all, cell{Chain: chain, state: full, fullReserve: full.Reserve(), fullSeconds: chain.Model.TimeLeft(full, c.workAmps)})
	}
	return c
}

func (c *cells) headroom(battery uint8) float64 {
	return c.all[battery].state.Reserve() / c.all[battery].fullReserve
}

func (c *cells) pass(l *life, seconds float64) (passed float64, changed bool) {
	used, x := int(l.action.Battery), &l.state
	b := &c.all[used]
	b.catchUp()
	if l.amps > c.restAmps {
		x.Settled[used], b.rested = false, 0
	}
	settling := -1
	for i := range c.all {
		if wait := c.untilSettled(l, i); wait < seconds {
			seconds, settling = wait, i
		}
	}
	passed, alive := b.Model.Advance(b.state, l.amps, seconds)
	for i := range c.all {
		if i != used {
			c.all[i].unused += passed
		}
		if i != used || l.amps <= c.restAmps {
			c.all[i].rested += passed
		}
	}
	const readingsPerLevel = 4
	switch b.sinceGauged += l.amps * passed; {
	case !alive:
		if x.Levels[used], x.Settled[used] = 0, false; x.Levels == [bapm.MaxBatteries]uint8{} {
			l.end = l.now
		}
		return passed, true
	case settling >= 0:
		x.Settled[settling] = true
		c.gauge(x, settling)
		return passed, true
	case c.gauged && b.sinceGauged > b.LevelAmpSeconds()/readingsPerLevel:
		return passed, c.gauge(x, used)
	}
	return passed, false
}

// untilSettled is the rest that a battery still needs to count as recovered: the chain's mean time.
func (c *cells) untilSettled(l *life, i int) float64 {
	if !c.gauged || l.state.Settled[i] || int(l.action.Battery) == i && l.amps > c.restAmps {
		return never
	}
	b, level := &c.all[i], l.state.Levels[i]
	if b.Settles[level] == 0 {
		return never
	}
	return max(0, 1/(b.Recovers[level]+b.Settles[level])-b.rested)
}

// gauge sets a battery's level by what it could still deliver at the working current.
func (c *cells) gauge(x *bapm.State, i int) (changed bool) {
	b, before := &c.all[i], x.Levels[i]
	b.catchUp()
	b.sinceGauged = 0
	share := min(1, b.Model.TimeLeft(b.state, c.workAmps)/max(b.fullSeconds, math.SmallestNonzeroFloat64))
	x.Levels[i] = uint8(max(1, math.Ceil(share*float64(b.Levels))))
	return x.Levels[i] != before
}
