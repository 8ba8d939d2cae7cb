package budget

import (
	"context"
	"math"
	"sort"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Method is a way to find the voltage.
type Method string

// The methods.
const (
	Exact  Method = "exact"
	Bounds Method = "bounds"
)

// ParseMethod reads a method's name in any letter case.
func ParseMethod(name string) (Method, error) {
	if m := Method(strings.ToLower(name)); m == Exact || m == Bounds {
		return m, nil
	}
	return "", fault.Inputf("%q is no method; give exact or bounds", name)
}

// leastAmps is a current too small to be called a budget.
const leastAmps = 1e-9

// span is a lower and an upper bound.
type span struct{ low, high float64 }

// Budget is what each task may draw.
type Budget struct {
	Method Method
	// Amps is the current of every task: LimitAmps, less the margin and any rounding.
	Amps, LimitAmps float64
	// Tightest counts from zero to the task with the lowest voltage.
	Tightest int

	spec  *Spec
	volts []span
}

// Solve finds the budget by one method.
func (s *Spec) Solve(ctx context.Context, method Method) (*Budget, error) {
	if err := s.supports(method); err != nil {
		return nil, err
	}
	b := &Budget{Method: method, spec: s}
	solve := b.byCircuit
	if s.law() != nil {
		solve = b.byLaw
	}
	if err := solve(ctx); err != nil {
		return nil, err
	}
	if !(b.Amps >= leastAmps) {
		return nil, fault.Inputf("%s: the tasks could draw less than 1 nA; plan a shorter time, or check the battery's parameters and the cutoff", s.path)
	}
	for i, v := range b.volts {
		if v.low < b.volts[b.Tightest].low {
			b.Tightest = i
		}
	}
	return b, nil
}

func (s *Spec) law() *battery.Rakhmatov { return s.Model.Rakhmatov(s.Celsius) }

// supports says why no current at all can be found, if that is so.
func (s *Spec) supports(method Method) error {
	law, cutoff := s.law(), s.Model.Cutoff
	cell := s.Model.Full(s.Celsius)
	cell.Draw(0, 0)
	switch full := cell.Reserve() + cutoff; {
	case law == nil && method == Bounds:
		return fault.Inputf("%s: the bounds need a model from \"model fit --kind rakhmatov\", and this is a %s model; fit one, or use --method exact", s.path, s.Model.Kind)
	case !(full > cutoff):
		return fault.Inputf("%s: no current is feasible, since the full battery rests at %.3f V and the cutoff is %g V; give a lower cutoff", s.path, full, cutoff)
	case law == nil:
		return nil
	case law.GammaN >= law.BetaN:
		return fault.Inputf("%s: the model holds only if gamma_n_per_min is below beta_n_per_min; check both", s.path)
	}
	resting := func(i int) float64 { return law.Volts(0, s.Tasks[i].End()/60, 0, 0) }
	if fit := sort.Search(len(s.Tasks), func(i int) bool { return resting(i) <= cutoff }); fit < len(s.Tasks) {
		return fault.Inputf("%s: no current is feasible, since capacity fade alone takes the battery to the cutoff by the end of task %d, at %s, and to %.3f V by the last; "+
			"plan at most %d tasks, or lower the cutoff, or check gamma (the paper prints it ten times too large)",
			s.path, fit+1, duration(s.Tasks[fit].End()), max(0, resting(len(s.Tasks)-1)), fit)
	}
	return nil
}

func (b *Budget) byLaw(ctx context.Context) error {
	s, follow := b.spec, exactCourse
	if b.Method == Bounds {
		follow = boundedCourse
	}
	c, err := follow(ctx, s.law(), s.Tasks)
	if err != nil {
		return err
	}
	if b.LimitAmps, err = c.largest(ctx, s.Model.Cutoff); err != nil {
		return err
	}
	if b.Amps = b.LimitAmps * (1 - s.Margin); b.Method == Bounds {
		b.Amps = roundDown(b.Amps)
	}
	b.volts = c.spans(b.Amps)
	return nil
}

func (b *Budget) byCircuit(ctx context.Context) (err error) {
	s := b.spec
	if b.LimitAmps, err = s.searchCircuit(ctx); err != nil {
		return err
	}
	b.Amps, b.volts = b.LimitAmps*(1-s.Margin), make([]span, len(s.Tasks))
	if !s.play(ctx, b.Amps, 0, b.volts) {
		b.Amps = 0
	}
	return ctx.Err()
}

// roundDown goes to 0.1 mA as the paper does, or to a finer step where that could cost over 2 %.
func roundDown(amps float64) float64 {
	const leastSteps = 50
	perAmp := 1e4
	for amps >= leastAmps && amps*perAmp < leastSteps {
		perAmp *= 10
	}
	return math.Floor(amps*perAmp) / perAmp
}

// Volts bounds the voltage in a task, counted from zero.
func (b *Budget) Volts(task int) (lowest, highest float64) {
	return b.volts[task].low, b.volts[task].high
}

// Joules bounds the energy that a task has after the converter. The lower bound is its budget.
func (b *Budget) Joules(task int) (lower, upper float64) {
	coulombs := b.spec.Efficiency * b.Amps * b.spec.Tasks[task].Seconds
	return coulombs * b.volts[task].low, coulombs * b.volts[task].high
}

// TotalJoules is the sum of Joules over all tasks.
func (b *Budget) TotalJoules() (lower, upper float64) {
	for i := range b.volts {
		low, high := b.Joules(i)
		lower, upper = lower+low, upper+high
	}
	return lower, upper
}

// Header names the columns of CSV.
const Header = "task,start_s,duration_s,current_ma,lower_j,upper_j,lowest_v,highest_v"

// CSV has a row for each task.
func (b *Budget) CSV() []byte {
	out := []byte(Header + "\n")
	for i, t := range b.spec.Tasks {
		lower, upper := b.Joules(i)
		out = strconv.AppendInt(out, int64(i+1), 10)
		for _, time := range []float64{t.Start, t.Seconds} {
			out = strconv.AppendFloat(append(out, ','), time, 'g', 15, 64)
		}
		for _, x := range []float64{1000 * b.Amps, lower, upper, b.volts[i].low, b.volts[i].high} {
			out = strconv.AppendFloat(append(out, ','), x, 'g', 7, 64)
		}
		out = append(out, '\n')
	}
	return out
}

// Export is the schedule at the budgeted current, played once.
func (b *Budget) Export() plan.Export {
	s := b.spec
	return plan.Export{Name: s.Name, Load: s.Tasks.load(b.Amps), Promise: s.Tasks.End(), Cutoff: s.Model.Cutoff, Simulated: s.Model.Simulated}
}

func duration(seconds float64) string { return units.FormatDuration(units.FromSeconds(seconds)) }
