package sleep

import (
	"math"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Planner is the dynamic scheme in closed loop.
type Planner struct {
	c *Comparison
	// inForce has no burst until an order has been applied.
	inForce, ordered running
	last             float64
	// holdUntil is when the burst may grow again. Each cut doubles the wait, against flapping.
	holdUntil, hold float64
	// extra is the current beyond the file's, smoothed once and then again, so
	// that bursts longer than the manager's interval do not show in it.
	extra [2]float64
}

// running is a cycle, and a time at which it began.
type running struct {
	Cycle
	began float64
}

// Planner returns the dynamic scheme for the manager.
func (c *Comparison) Planner() *Planner { return &Planner{c: c} }

// Outline implements manage.Planner.
func (p *Planner) Outline() manage.Outline {
	return manage.Outline{Name: p.c.Name + " dynamic", MostAmps: p.c.mostAmps(), Target: p.c.Target}
}

// Applied implements manage.Planner.
func (p *Planner) Applied() {
	const firstHold = 600
	if p.ordered.Burst < p.inForce.Burst {
		p.hold = max(firstHold, 2*p.hold)
	}
	if p.ordered.Burst != p.inForce.Burst {
		p.holdUntil = p.last + p.hold
	}
	p.inForce = p.ordered
}

// Plan implements manage.Planner.
func (p *Planner) Plan(s manage.Status) manage.Order {
	c, before := p.c, p.inForce.Cycle
	if before.Burst == 0 {
		before = c.Plans[Parameterised].Stages[0].Cycle
	}
	p.learn(s, before)
	cycle, end := c.replan(before, s.Supply, s.Elapsed, p.extra[1], s.Elapsed >= p.holdUntil)
	phase := p.phaseIn(cycle, s.Elapsed)
	p.ordered = running{cycle, s.Elapsed - phase}
	order := manage.Order{
		Choices: []policy.Choice{
			{Setting: "burst", Value: strconv.Itoa(cycle.Burst)},
			{Setting: "sleeps", Value: strconv.Itoa(cycle.Sleeps)},
			{Setting: "sleep_ms", Value: strconv.FormatInt(cycle.Sleep.Milliseconds(), 10)},
		},
		Amps: c.meanAmps(cycle) + p.extra[1], Load: c.load(cycle, units.FromSeconds(phase).Truncate(tick)),
		Lifetime: end, Target: c.Target, Why: "the predicted end is at " + duration(end) + ", for a target of " + duration(c.Target),
	}
	if end < c.Target && cycle.Burst == 1 {
		order.Alert = outOfReach(c.Target, end)
	}
	return order
}

func (p *Planner) learn(s manage.Status, cycle Cycle) {
	const leastSeconds, cycles = 300, 2
	weight := 1 - math.Exp((p.last-s.Elapsed)/max(leastSeconds, cycles*p.c.seconds(cycle)))
	if p.last = s.Elapsed; !math.IsNaN(s.MeanAmps) {
		p.extra[0] += weight * (s.MeanAmps - p.c.meanAmps(cycle) - p.extra[0])
		p.extra[1] += weight * (p.extra[0] - p.extra[1])
	}
}

// phaseIn is the place in the next cycle that carries on from the one in force.
// Only the burst differs, so no task is cut short and no pause grows.
func (p *Planner) phaseIn(next Cycle, now float64) float64 {
	if p.inForce.Burst == 0 {
		return 0
	}
	busy, phase := p.c.busy().Seconds(), math.Mod(now-p.inForce.began, p.c.seconds(p.inForce.Cycle))
	if paused := phase - float64(p.inForce.Burst)*busy; paused >= 0 {
		return float64(next.Burst)*busy + paused
	}
	return min(phase, float64(next.Burst-1)*busy+math.Mod(phase, busy))
}
