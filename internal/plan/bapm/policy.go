package bapm

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/plan/cmdp"
)

// Policy is a solution, and what the process predicts of it.
type Policy struct {
	*Process
	// DrainAmps is the charge that the batteries lose in a second, with rate loss, and net of recovery.
	DrainAmps float64
	// Queue is the mean length, Lost the share of requests, and Delay the mean time of a served one.
	Queue, Lost, Delay float64
	Lifetime           float64

	chances [][]float64
}

func newPolicy(p *Process, s *cmdp.Solution) *Policy {
	policy := &Policy{Process: p, DrainAmps: s.Costs[drainCost], Queue: s.Costs[queueCost], Lost: s.Costs[lossCost], chances: s.Chances}
	policy.Delay = policy.Queue / (p.MeanRate() * (1 - policy.Lost))
	for _, c := range p.Chains {
		policy.Lifetime += c.AmpSeconds / policy.DrainAmps
	}
	return policy
}

// Choose draws the action for a state that has just been entered, by a random number
// from 0 to 1. It reports false for a state that the process cannot reach.
func (p *Policy) Choose(x State, random float64) (a Action, ok bool) {
	i, ok := p.index[x]
	if !ok {
		return a, false
	}
	for k, chance := range p.chances[i] {
		if chance > 0 {
			if a, random = p.Actions[i][k], random-chance; random < 0 {
				break
			}
		}
	}
	return a, true
}

// WriteTable writes the policy for firmware: a row for each action that a state
// may draw. Modes are numbered from 0 in the order of the file, so there is no text in it.
func (p *Policy) WriteTable(w io.Writer) error {
	const format = 1
	out := csv.NewWriter(w)
	header := []string{"format", "phase", "queued"}
	for _, column := range []struct {
		name  string
		count int
	}{{"mode", len(p.Providers)}, {"level", len(p.Batteries)}, {"settled", len(p.Batteries)}, {"go_to", len(p.Providers)}} {
		for i := range column.count {
			header = append(header, fmt.Sprintf("%s_%d", column.name, i+1))
		}
	}
	_ = out.Write(append(header, "battery", "probability")) // Error has it
	for i, x := range p.States {
		for k, chance := range p.chances[i] {
			if chance > 0 {
				_ = out.Write(append(append([]string{fmt.Sprint(format)}, p.row(x, p.Actions[i][k])...), strconv.FormatFloat(chance, 'g', 9, 64)))
			}
		}
	}
	out.Flush()
	return out.Error()
}

func (p *Policy) row(x State, a Action) (cells []string) {
	add := func(n int) { cells = append(cells, strconv.Itoa(n)) }
	add(int(x.Phase))
	add(int(x.Queued))
	for i := range p.Providers {
		add(int(x.Modes[i]))
	}
	for i := range p.Batteries {
		add(int(x.Levels[i]))
	}
	for i := range p.Batteries {
		add(map[bool]int{true: 1}[x.Settled[i]])
	}
	for i, provider := range p.Providers {
		if a.Moves[i] == Stay {
			add(int(x.Modes[i]))
		} else {
			add(provider.Moves[a.Moves[i]].To)
		}
	}
	add(int(a.Battery) + 1)
	return cells
}
