package policy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Supply is what is left of a pack.
type Supply interface {
	// Lasts is the seconds that it gives a steady current for.
	Lasts(amps float64) float64
	// Gives is the largest steady current that it gives for so long.
	Gives(seconds float64) float64
}

// Situation is what a decision starts from.
type Situation struct {
	State    int
	Currents []float64 // of each state, as now believed
	Supply   Supply
	// Elapsed is the seconds of a lifetime that have passed.
	Elapsed float64
}

// Option is where one path through the ORs leads.
type Option struct {
	Path  string
	State int
	Amps  float64
	// GaveWay has the rules that do not hold in that state.
	GaveWay []string
	// Target is the lifetime that the path asks for at least, or zero.
	Target float64
	// Alert is set if a lifetime is out of reach.
	Alert string

	broken []int // rules, in each level
}

// Decision is the option taken, and all that were weighed.
type Decision struct {
	Option
	Lifetime float64 // from the start
	Weighed  []Option
}

// Decide follows each path to a state. It takes the path that breaks the least
// important rules, then the one with the least current, then the first.
func (p *Policy) Decide(now Situation) Decision {
	var d Decision
	c := chooser{Policy: p, Situation: now, limits: map[*rule]float64{}}
	for _, rules := range p.paths {
		d.Weighed = append(d.Weighed, c.follow(rules))
	}
	d.Option = slices.MinFunc(d.Weighed, compareOptions)
	d.Lifetime = now.Elapsed + now.Supply.Lasts(d.Amps)
	return d
}

func compareOptions(a, b Option) int {
	return cmp.Or(slices.Compare(a.broken, b.broken), cmp.Compare(a.Amps, b.Amps))
}

type chooser struct {
	*Policy
	Situation
	limits map[*rule]float64 // the current that just lasts as long as a rule says
}

// follow narrows the states rule by rule. Of those left it takes the one that
// changes the fewest settings, and then the one that changes the current least.
func (c chooser) follow(rules path) Option {
	o := Option{Path: rules.String(), broken: make([]int, len(c.Levels))}
	states := make([]int, len(c.Currents))
	for i := range states {
		states[i] = i
	}
	var missed *rule
	for _, r := range rules {
		var met bool
		if states, met = c.narrow(states, r); !met {
			o.GaveWay, o.broken[r.level] = append(o.GaveWay, r.text), o.broken[r.level]+1
		}
		if r.turn() == 1 && r.operator[0] != '<' {
			o.Target = max(o.Target, r.seconds)
		}
		if r.turn() == 1 && !met && missed == nil {
			missed = r
		}
	}
	states = least(states, func(s int) float64 { return float64(c.Device.Changes(c.State, s)) })
	o.State = least(states, func(s int) float64 { return math.Abs(c.Currents[s] - c.Currents[c.State]) })[0]
	if o.Amps = c.Currents[o.State]; missed != nil {
		o.Alert = fmt.Sprintf("%q is out of reach; the nearest state lasts %s", missed.text, units.FormatDuration(units.FromSeconds(c.Elapsed+c.Supply.Lasts(o.Amps))))
	}
	return o
}

// narrow keeps the states that meet a rule. If none does, a rule on a setting
// gives way, and one on the lifetime keeps those that come nearest.
func (c chooser) narrow(states []int, r *rule) (kept []int, met bool) {
	lowest, highest := func(s int) float64 { return c.Currents[s] }, func(s int) float64 { return -c.Currents[s] }
	value := func(s int) int { return c.Device.States[s].Values[r.setting] }
	switch {
	case r.turn() == 0:
		return keep(states, func(s int) bool { return r.allowed[value(s)] })
	case r.setting >= 0:
		sign := map[string]float64{"MIN": 1, "MAX": -1}[r.operator]
		return least(states, func(s int) float64 { return sign * float64(value(s)) }), true
	case r.operator == "MAX":
		return least(states, lowest), true
	case r.operator == "MIN":
		return least(states, highest), true
	}
	// Within rounding of the limit, a state lasts just as long as the rule says.
	limit, shorter, rounding := c.limit(r), r.operator[0] == '<', 1e-9
	if r.operator == ">" || r.operator == "<=" {
		rounding = -rounding
	}
	kept, met = keep(states, func(s int) bool { return c.Currents[s] > limit*(1+rounding) == shorter })
	switch {
	case met && r.operator == "=", !met && shorter:
		return least(kept, highest), met
	case !met:
		return least(kept, lowest), met
	}
	return kept, met
}

func (c chooser) limit(r *rule) float64 {
	if _, known := c.limits[r]; !known {
		if c.limits[r] = math.Inf(1); r.seconds > c.Elapsed {
			c.limits[r] = c.Supply.Gives(r.seconds - c.Elapsed)
		}
	}
	return c.limits[r]
}

// keep filters in place, unless nothing would be left.
func keep(states []int, wanted func(int) bool) (kept []int, some bool) {
	if !slices.ContainsFunc(states, wanted) {
		return states, false
	}
	return slices.DeleteFunc(states, func(s int) bool { return !wanted(s) }), true
}

func least(states []int, cost func(int) float64) []int {
	const rounding = 1e-12
	lowest := math.Inf(1)
	for _, s := range states {
		lowest = min(lowest, cost(s))
	}
	kept, _ := keep(states, func(s int) bool { return cost(s) <= lowest+rounding })
	return kept
}
