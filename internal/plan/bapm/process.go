package bapm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan/cmdp"
	"github.com/gaugebench/gaugebench/internal/units"
)

// The costs of the process.
const (
	drainCost = iota
	queueCost
	lossCost
)

// Process is a system as a continuous-time Markov decision process.
type Process struct {
	*System
	Chains  []*Chain
	States  []State // those that can be reached
	Actions [][]Action

	index       map[State]int32
	problem     cmdp.Problem
	solver      *cmdp.Solver
	movesToWork [][]int
}

// Build lists the states, and what each action leads to.
func (s *System) Build(ctx context.Context) (*Process, error) {
	if states, choices := s.size(); states > MaxStates || choices > MaxChoices {
		return nil, fault.Inputf("%s has about %.0f states and %.0f actions, and the limits are %d and %d; take fewer levels, slots or modes",
			s.Name, states, choices, MaxStates, MaxChoices)
	}
	p := &Process{System: s, index: map[State]int32{}}
	for _, b := range s.Batteries {
		c := newChain(b, s.WorkAmps())
		if !(c.AmpSeconds > 0) {
			return nil, fault.Inputf("the battery %s is empty from the start; check its cut-off", b.Name)
		}
		p.Chains = append(p.Chains, c)
	}
	for _, provider := range s.Providers {
		p.movesToWork = append(p.movesToWork, provider.MovesToWork())
	}
	p.number(s.Start())
	for i := 0; i < len(p.States) && ctx.Err() == nil; i++ {
		actions := p.actions(p.States[i])
		choices := make([]cmdp.Choice, len(actions))
		for k, a := range actions {
			choices[k] = p.choice(p.States[i], a)
		}
		p.Actions, p.problem = append(p.Actions, actions), append(p.problem, choices)
	}
	p.solver = cmdp.NewSolver(p.problem)
	return p, ctx.Err()
}

func (p *Process) number(x State) int32 {
	i, known := p.index[x]
	if !known {
		i, p.States = int32(len(p.States)), append(p.States, x)
		p.index[x] = i
	}
	return i
}

// Rests reports whether a battery recovers under an action.
func (s *System) Rests(x State, a Action, battery int) bool {
	return int(a.Battery) != battery || s.Amps(x, a) <= s.RestAmps()
}

func (p *Process) choice(from State, a Action) (c cmdp.Choice) {
	x := from
	if !p.Rests(x, a, int(a.Battery)) {
		x.Settled[a.Battery] = false // a battery leaves its twin as soon as it is used
	}
	jump := func(rate float64, change func(*State)) {
		to := x
		if change(&to); rate <= 0 || to == from {
			return
		}
		n := p.number(to)
		if i := slices.IndexFunc(c.Jumps, func(j cmdp.Jump) bool { return j.To == n }); i >= 0 {
			c.Jumps[i].Rate += rate
		} else {
			c.Jumps = append(c.Jumps, cmdp.Jump{To: n, Rate: rate})
		}
	}
	phase := p.Phases[x.Phase]
	if c.Costs[queueCost] = float64(x.Queued); int(x.Queued) < p.Slots {
		jump(phase.Rate, func(to *State) { to.Queued++ })
	} else {
		c.Costs[lossCost] = phase.Rate / p.MeanRate()
	}
	if len(p.Phases) > 1 {
		jump(1/phase.Seconds, func(to *State) { to.Phase = uint8((int(x.Phase) + 1) % len(p.Phases)) })
	}
	for i, provider := range p.Providers {
		if mode := provider.Modes[x.Modes[i]]; mode.Works() {
			jump(1/mode.TaskSeconds, func(to *State) { to.Modes[i], to.Queued = uint8(provider.Idle), to.Queued-1 })
		} else if a.Moves[i] != Stay {
			move := provider.Moves[a.Moves[i]]
			jump(1/move.Seconds, func(to *State) { to.Modes[i] = uint8(move.To) })
		}
	}
	for i, chain := range p.Chains {
		if amps := p.Amps(x, a); int(a.Battery) == i {
			drain := amps / chain.Usable(amps)
			c.Costs[drainCost] += drain
			jump(drain/chain.LevelAmpSeconds(), func(to *State) { *to = p.Lowered(*to, i) })
		}
		if level := x.Levels[i]; p.Rests(x, a, i) && !x.Settled[i] {
			c.Costs[drainCost] -= chain.Recovers[level] * chain.LevelAmpSeconds()
			jump(chain.Recovers[level], func(to *State) { to.Levels[i]++ })
			jump(chain.Settles[level], func(to *State) { to.Settled[i] = true })
		}
	}
	return c
}

// Lowered returns a state after a battery has lost a level.
func (s *System) Lowered(x State, battery int) State {
	if x.Levels[battery]--; x.Levels[battery] == 0 {
		x.Settled[battery] = false
	}
	if x.Levels == [MaxBatteries]uint8{} {
		return s.refilled(x)
	}
	return x
}

// Choices counts the pairs of a state and an action.
func (p *Process) Choices() (n int) {
	for _, actions := range p.Actions {
		n += len(actions)
	}
	return n
}

// WriteLP writes the linear programme, for any LP solver. Its objective is the drain in microamperes.
func (p *Process) WriteLP(w io.Writer) error {
	return p.problem.WriteLP(w, [3]string{"drain", "queue", "loss"}, cmdp.Costs{0, p.MeanQueue, p.Loss})
}

// Solve finds the policy with the least drain within limits, which need not be the
// system's own. Later calls are quicker than the first. progress may be nil.
func (p *Process) Solve(ctx context.Context, meanQueue, loss float64, progress cmdp.Progress) (*Policy, error) {
	solution, err := p.solver.Solve(ctx, cmdp.Costs{0, meanQueue, loss}, progress)
	if infeasible, ok := errors.AsType[*cmdp.Infeasible](err); ok {
		return nil, p.explain(infeasible)
	} else if err != nil && ctx.Err() == nil {
		return nil, fault.As(fault.Input, err)
	} else if err != nil {
		return nil, err
	}
	return newPolicy(p, solution), nil
}

// ErrInfeasible is in the error of limits that no policy meets.
var ErrInfeasible = errors.New("no policy meets this limit")

func (p *Process) explain(e *cmdp.Infeasible) error {
	// Rounded up, so that the value as printed can be met.
	up := func(x float64) string {
		step := math.Pow(10, math.Floor(math.Log10(x))-2)
		return units.Number(math.Ceil(x/step*(1+1e-6))*step, 3)
	}
	message := fmt.Sprintf("the least loss is %s %%", up(100*e.Nearest))
	if e.Cost == queueCost {
		message = fmt.Sprintf("the shortest mean queue is %s, or a mean delay of %s s", up(e.Nearest), up(e.Nearest/p.MeanRate()))
	}
	if e.Other > 0 {
		message += fmt.Sprintf(", and the loss must be eased too, to %s %%", up(100*e.Other))
	}
	return fault.Inputf("%s: %w: %s", p.limitPlaces[e.Cost], ErrInfeasible, message)
}
