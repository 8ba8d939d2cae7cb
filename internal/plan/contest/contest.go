package contest

import (
	"context"
	"fmt"
	"math"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/units"
)

// The most that is simulated.
const (
	MaxRuns   = 1000
	MaxEvents = 5_000_000 // requests, phases and turns of the switch in one lifetime
)

// Options say how to simulate.
type Options struct {
	Arrivals Arrivals
	Seed     uint64
	// Runs is the number of lifetimes for each setting of each policy.
	Runs int
	// Progress, unless nil, hears the policy's name before each setting is tried.
	Progress func(policy string)
}

// Validate refuses a number of runs that gives no interval, or takes too long.
func (o Options) Validate() error {
	if o.Runs < 2 || o.Runs > MaxRuns {
		return fault.Inputf("--runs must be from 2 to %d", MaxRuns)
	}
	return nil
}

// Entry is a kind of policy, at the best of the settings tried.
type Entry struct {
	Key, Name string
	// WhyNot is empty if the policy applies to the system.
	WhyNot string
	Trial

	trials []Trial
}

// Result is a solved policy against its rivals.
type Result struct {
	Options
	Policy     *bapm.Policy
	DelayLimit float64
	Check      Check
	// Solved is the policy as it is, and Tuned is it solved again to meet the limits in simulation.
	Solved, Tuned Entry
	Rivals        []Entry
	// Best is the longest-lived rival within the limits. It is nil if there is none, or Tuned misses them.
	Best     *Entry
	Gain     Estimate
	Warnings []string
}

// Run tunes the policy and each rival to the system's limits, all on the same runs.
func Run(ctx context.Context, p *bapm.Policy, o Options) (*Result, error) {
	if err := o.affords(p); err != nil {
		return nil, err
	}
	c := &Result{Options: o, Policy: p, DelayLimit: p.MeanQueue / p.MeanRate(), Warnings: o.Arrivals.Assumed}
	const alike = 1.2
	if gap := o.Arrivals.meanGap(); gap > 0 && math.Abs(math.Log(gap*p.MeanRate())) > math.Log(alike) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("The trace has a request every %s s, and the policy was solved for one every %s s. Change the requester to match.",
			units.Number(gap, 3), units.Number(1/p.MeanRate(), 3)))
	}
	t := &tuner{Result: c, ctx: ctx, known: map[optimum]Trial{}}
	if c.Check, t.err = c.check(ctx, checkedLives*p.Lifetime); t.err != nil {
		return nil, t.err
	}
	if t.blind, t.err = p.Blind().Build(ctx); t.err != nil {
		return nil, t.err
	}
	c.Solved, c.Tuned = Entry{Key: "solved", Name: "battery-aware, solved"}, Entry{Key: "tuned", Name: "battery-aware, tuned"}
	t.entry = &c.Solved
	t.try("the policy of the table", true, false, func() manager { return markov(p, false) })
	t.entry = &c.Tuned
	t.tuneMarkov("", nil)
	t.sweep("", nil)
	c.Rivals = make([]Entry, len(rivals))
	for i, rival := range rivals {
		t.entry = &c.Rivals[i]
		t.entry.Key, t.entry.Name = rival.key, rival.name
		t.entry.WhyNot = rival.tune(t)
		if len(t.entry.trials) > 0 && t.entry.Meets() && c.Tuned.Meets() && (c.Best == nil || t.entry.beats(c.Best.Trial)) {
			c.Best = t.entry
		}
	}
	if t.err != nil {
		return nil, t.err
	}
	if c.Best != nil {
		c.Gain = c.Tuned.gainOver(c.Best.Trial)
	}
	return c, nil
}

// checkedLives is the length of each run on the chain, in predicted lifetimes.
const checkedLives = 3

func (o Options) affords(p *bapm.Policy) error {
	rate := p.MeanRate()
	if gap := o.Arrivals.meanGap(); gap > 0 {
		rate = max(rate, 1/gap)
	}
	if len(p.Batteries) > 1 {
		rate += 1 / p.SwitchSeconds
	}
	if len(p.Phases) > 1 {
		var cycle float64
		for _, phase := range p.Phases {
			cycle += phase.Seconds
		}
		rate += float64(len(p.Phases)) / cycle
	}
	if events := rate * p.Lifetime; !(events > 0 && events <= MaxEvents) {
		return fault.Inputf("a lifetime has about %.3g requests and switchings, and up to %d are simulated; give --solve-only, or try a smaller battery", events, MaxEvents)
	}
	return o.Validate()
}

// Export is the load of the policy's first run, for the bench to play.
// The bench has one pack, so the load of two batteries promises no lifetime.
func Export(ctx context.Context, p *bapm.Policy, o Options) (plan.Export, error) {
	if err := o.affords(p); err != nil {
		return plan.Export{}, err
	}
	l := newLife(p.System, o.Arrivals, o.Seed, 0)
	l.supply, l.load = newCells(p.Process, true, false), &loadprofile.Profile{}
	if err := l.run(ctx, markov(p, false)); err != nil {
		return plan.Export{}, err
	}
	l.load.Seconds, l.load.Amps = append(l.load.Seconds, l.now), append(l.load.Amps, l.amps)
	e := plan.Export{Name: p.Name + " simulated", Load: *l.load, Repeat: true}
	if model := p.Batteries[0].Model; len(p.Batteries) == 1 {
		e.Promise, e.Cutoff, e.Simulated = l.now, model.Cutoff, model.Simulated
	}
	return e, nil
}
