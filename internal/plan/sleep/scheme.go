package sleep

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Scheme is a way to sleep.
type Scheme int

// The schemes.
const (
	None Scheme = iota
	Simple
	Parameterised
	Dynamic
)

var schemeNames = []string{"none", "simple", "parameterised", "dynamic"}

func (s Scheme) String() string { return schemeNames[s] }

// ParseScheme reads a scheme's name in any letter case, and in either spelling.
func ParseScheme(name string) (Scheme, error) {
	i := slices.Index(schemeNames, strings.Replace(strings.ToLower(strings.TrimSpace(name)), "ized", "ised", 1))
	if i < 0 {
		return 0, fault.Inputf("there is no scheme %q; choose from %s", name, strings.Join(schemeNames, ", "))
	}
	return Scheme(i), nil
}

// Stage is a cycle that is repeated for a time. Only a plan's last one ends within a cycle.
type Stage struct {
	Cycle
	Seconds float64
}

// Plan is what a scheme does with a full pack.
type Plan struct {
	Scheme                 Scheme
	Stages                 []Stage
	Lifetime, MeanAmps     float64
	Diagnostic, Prognostic int64 // updates
	// Period and Delay are the longest times between two updates of each sort.
	Period, Delay time.Duration
}

// Comparison has the plan of each scheme.
type Comparison struct {
	*Spec
	Plans [Dynamic + 1]Plan
	// Target is the lifetime for which the last two schemes plan.
	Target   float64
	Model    *battery.Model
	Alert    string // if the target is out of reach
	Warnings []string

	celsius float64
	// aim is the target with its margin.
	aim float64
	// sag is how much sooner the pulses reach the cut-off than their mean would, in seconds.
	sag float64
}

// margin is planned on top of a lifetime that was asked for, against the model's error.
const margin = 0.015

// Compare plans each scheme by the file's model, or else its capacity, or else
// the capacity given. The temperature may be NaN.
func (s *Spec) Compare(ctx context.Context, ampHours, celsius float64) (c *Comparison, err error) {
	c = &Comparison{Spec: s, Warnings: slices.Clone(s.Warnings), celsius: celsius}
	if c.Model, err = s.model(cmp.Or(s.AmpHours, ampHours)); err != nil {
		return nil, err
	}
	if c.Plans[None], err = c.steady(ctx, None, Cycle{Burst: 1}); err != nil {
		return nil, err
	}
	if c.Plans[Simple], err = c.steady(ctx, Simple, s.simple()); err != nil {
		return nil, err
	}
	c.Target, c.aim = s.Lifetime.Seconds(), s.Lifetime.Seconds()*(1+margin)
	if s.Lifetime == 0 {
		c.Target, c.aim = c.Plans[Simple].Lifetime, c.Plans[Simple].Lifetime
	}
	fixed := s.longestBurst(func(cycle Cycle) bool {
		p, err := c.steady(ctx, Parameterised, cycle) // an error comes again below
		return err != nil || p.Lifetime >= c.aim
	})
	if c.Plans[Parameterised], err = c.steady(ctx, Parameterised, fixed); err != nil {
		return nil, err
	}
	c.sag = max(0, c.Model.TimeLeft(c.Model.Full(celsius), s.meanAmps(fixed))-c.Plans[Parameterised].Lifetime)
	if c.Plans[Dynamic], err = c.dynamic(ctx, fixed); err != nil {
		return nil, err
	}
	if most := c.Plans[Parameterised].Lifetime; most < c.Target {
		c.Alert = outOfReach(c.Target, most)
	}
	c.Warnings = append(c.Warnings, c.Model.Extrapolates(c.Model.Ambient(celsius), s.meanAmps(fixed), s.mostAmps())...)
	return c, nil
}

func outOfReach(target, most float64) string {
	return fmt.Sprintf("a lifetime of %s is out of reach: bursts and pauses within these limits give %s at most", duration(target), duration(most))
}

func duration(seconds float64) string { return units.FormatDuration(units.FromSeconds(seconds)) }

func (s *Spec) mostAmps() float64 { return max(s.Diagnostics.Amps, s.Prognostics.Amps) }

func (s *Spec) model(ampHours float64) (*battery.Model, error) {
	if s.ModelFile == "" && ampHours == 0 {
		return nil, fault.Inputf("the pack is unknown; give the file a capacity or a model, or give --cell")
	} else if s.ModelFile == "" {
		return battery.Parse("the pack's capacity", fmt.Appendf(nil, "format = 1\nkind = %q\ncapacity_mah = %f\n", battery.KindCounting, 1000*ampHours))
	}
	m, err := battery.Read(s.ModelFile)
	if err == nil && m.Cutoff > 0 && s.Cutoff > 0 && math.Abs(m.Cutoff-s.Cutoff) > 0.001 {
		return nil, fault.Inputf("the cutoff is %g V, but %s was fitted to %g V; leave the cutoff out, or fit the model again", s.Cutoff, s.ModelFile, m.Cutoff)
	}
	return m, err
}

func (c *Comparison) steady(ctx context.Context, scheme Scheme, cycle Cycle) (Plan, error) {
	seconds, err := c.Model.Lifetime(ctx, c.Model.Full(c.celsius), c.load(cycle, 0), true)
	if err == nil && seconds <= 0 {
		err = fault.Inputf("by this model the pack cannot give the tasks' current at all; check the currents and the model")
	}
	return c.planOf(scheme, []Stage{{cycle, seconds}}), err
}

// dynamic follows the model's own pack, and plans again after each eighth of the time that is left.
func (c *Comparison) dynamic(ctx context.Context, cycle Cycle) (Plan, error) {
	const share, lastShare = 8, 0.05
	var stages []Stage
	var elapsed float64
	extend := func(seconds float64) {
		if elapsed += seconds; len(stages) == 0 || stages[len(stages)-1].Cycle != cycle {
			stages = append(stages, Stage{Cycle: cycle})
		}
		stages[len(stages)-1].Seconds += seconds
	}
	state := c.Model.Full(c.celsius)
	for {
		var end float64
		cycle, end = c.replan(cycle, policy.Modelled(c.Model, state), elapsed, 0, true)
		seconds := c.seconds(cycle) * math.Floor((end-elapsed)/share/c.seconds(cycle))
		if seconds <= 0 || end-elapsed < lastShare*end {
			break
		}
		c.Model.Advance(state, c.meanAmps(cycle), seconds)
		extend(seconds)
	}
	seconds, err := c.Model.Lifetime(ctx, state, c.load(cycle, 0), true)
	extend(seconds)
	return c.planOf(Dynamic, stages), err
}

// replan keeps a cycle while its predicted end is near the aim, and else finds
// the longest burst that still reaches it. extraAmps are drawn beside the cycle.
func (c *Comparison) replan(cycle Cycle, left policy.Supply, elapsed, extraAmps float64, mayGrow bool) (next Cycle, end float64) {
	const early, late = 0.9975, 1.005
	endOf := func(cycle Cycle) float64 {
		amps := c.meanAmps(cycle)
		return elapsed + max(0, left.Lasts(max(amps/10, amps+extraAmps))-c.sag)
	}
	if end = endOf(cycle); elapsed >= c.Target || end >= early*c.aim && (end <= late*c.aim || !mayGrow) {
		return cycle, end
	}
	most := left.Gives(c.aim-elapsed+c.sag) - extraAmps
	next = c.longestBurst(func(cycle Cycle) bool { return c.meanAmps(cycle) <= most })
	return next, endOf(next)
}

func (s *Spec) planOf(scheme Scheme, stages []Stage) Plan {
	p := Plan{Scheme: scheme, Stages: stages}
	for i, stage := range stages {
		counted := stage.Seconds
		if i == len(stages)-1 { // a model may put the end at that of the short task which emptied the pack
			counted -= tick.Seconds() / 2
		}
		diagnostic, prognostic := s.updates(stage.Cycle, counted)
		p.Lifetime, p.Diagnostic, p.Prognostic = p.Lifetime+stage.Seconds, p.Diagnostic+diagnostic, p.Prognostic+prognostic
		p.Period, p.Delay = max(p.Period, s.longestPeriod(stage.Cycle)), max(p.Delay, s.busy()+s.pause(stage.Cycle))
		p.MeanAmps += s.meanAmps(stage.Cycle) * stage.Seconds
	}
	p.MeanAmps /= p.Lifetime
	return p
}

// Export returns a scheme's plan for the bench.
func (c *Comparison) Export(scheme Scheme) (plan.Export, error) {
	p := c.Plans[scheme]
	e := plan.Export{
		Name: c.Name + " " + scheme.String(), Load: c.load(p.Stages[0].Cycle, 0), Repeat: true,
		Promise: p.Lifetime, Cutoff: cmp.Or(c.Model.Cutoff, c.Cutoff), Simulated: c.Model.Simulated,
	}
	if len(p.Stages) == 1 {
		return e, nil
	}
	var t timeline
	for i, stage := range p.Stages {
		if i == len(p.Stages)-1 { // it goes on, for a pack that outlasts the promise
			stage.Seconds += p.Lifetime/10 + c.seconds(stage.Cycle)
		}
		for range int64(math.Round(stage.Seconds / c.seconds(stage.Cycle))) {
			for _, task := range c.tasks(stage.Cycle) {
				t.add(task)
			}
			if len(t.load.Seconds) >= loadprofile.MaxRows {
				return e, fault.Inputf("the dynamic plan needs more than the %d rows of a load profile; export --scheme parameterised, or run it with \"manage\"", loadprofile.MaxRows)
			}
		}
	}
	e.Load = t.end()
	return e, nil
}
