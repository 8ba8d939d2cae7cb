package cmdp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Solution is the best randomised policy.
type Solution struct {
	Costs Costs
	// Chances has, for each state, the probability of each choice. A choice is
	// drawn on entering a state, and holds until the state is left.
	Chances [][]float64
	// Shares is the share of time spent in each state.
	Shares []float64
}

// Infeasible says which limit cannot be met, and the nearest value that can while the other is kept.
type Infeasible struct {
	Cost    int
	Nearest float64
	// Other is the nearest value of the other limit, if that is out of reach too, and else zero.
	Other float64
}

func (e *Infeasible) Error() string {
	return fmt.Sprintf("cost %d cannot be less than %g", e.Cost, e.Nearest)
}

// Progress hears how far the cost may still be from the least, as a share of it.
type Progress func(round int, gap float64)

// Solver keeps the policies that it has found, which makes further solutions quick.
type Solver struct {
	iterator
	columns []column
}

// NewSolver prepares for a problem.
func NewSolver(p Problem) *Solver { return &Solver{iterator: iterator{Problem: p}} }

// unlimited stands for no limit.
const unlimited = 1e30

// Solve finds the least first cost with the other two within their limits,
// which must be above zero. progress may be nil.
func (s *Solver) Solve(ctx context.Context, limits Costs, progress Progress) (*Solution, error) {
	mix, err := s.mix(ctx, [3]int{0, 1, 2}, limits, progress)
	if errors.Is(err, errExceeded) {
		return nil, s.nearest(ctx, limits)
	} else if err != nil {
		return nil, err
	}
	return s.randomise(mix), nil
}

var errExceeded = errors.New("a limit is exceeded")

type weighted struct {
	column
	weight float64
}

func costsOf(mix []weighted) (costs Costs) {
	for _, w := range mix {
		floats.AddScaled(costs[:], w.weight, w.costs[:])
	}
	return costs
}

// mix finds the least of cost roles[0], with the other two within their limits.
func (s *Solver) mix(ctx context.Context, roles [3]int, limits Costs, progress Progress) ([]weighted, error) {
	const mostRounds, closeEnough, acceptable, excess = 400, 1e-9, 1e-6, 1e-8
	// A policy that is quick to serve makes a start that is likely to meet the limits.
	if s.columns == nil {
		first, err := s.best(ctx, Costs{0, 1, 0})
		if err != nil {
			return nil, err
		}
		s.columns = []column{first}
	}
	scale := Costs{max(1e-30, math.Abs(s.columns[0].costs[roles[0]])), limits[roles[1]], limits[roles[2]]}
	scaled := func(c column) Costs {
		return Costs{c.costs[roles[0]] / scale[0], c.costs[roles[1]] / scale[1], c.costs[roles[2]] / scale[2]}
	}
	m := newMaster(scaled(s.columns[0]))
	for _, c := range s.columns[1:] {
		m.add(scaled(c))
	}
	var values, duals Costs
	for round := 1; ; round++ {
		values, duals = m.solve()
		var prices Costs
		prices[roles[0]], prices[roles[1]], prices[roles[2]] = 1/scale[0], max(0, -duals[1])/scale[1], max(0, -duals[2])/scale[2]
		c, err := s.best(ctx, prices)
		if err != nil {
			return nil, err
		}
		gap := (duals[0] - c.costs.dot(prices)) / max(1e-3, math.Abs(duals[0]+duals[1]+duals[2]))
		if progress != nil {
			progress(round, max(0, gap))
		}
		known := slices.ContainsFunc(s.columns, func(old column) bool { return old.costs == c.costs })
		if gap < closeEnough || gap < acceptable && known {
			break
		} else if known || round == mostRounds || math.IsNaN(gap) {
			return nil, fmt.Errorf("the solver came no nearer to the best policy than %.2g; its rates may lie too far apart", gap)
		}
		s.columns = append(s.columns, c)
		m.add(scaled(c))
	}
	var mix []weighted
	for i, v := range m.basis {
		if v >= firstPolicy && values[i] > 0 {
			mix = append(mix, weighted{s.columns[v-firstPolicy], values[i]})
		} else if v >= firstExcess && values[i] > excess {
			return nil, errExceeded
		}
	}
	return mix, nil
}

// nearest explains limits that cannot be met.
func (s *Solver) nearest(ctx context.Context, limits Costs) error {
	least := func(cost int, otherLimit float64) (float64, error) {
		within := Costs{unlimited, otherLimit, otherLimit}
		mix, err := s.mix(ctx, [3]int{cost, 3 - cost, 0}, within, nil)
		return costsOf(mix)[cost], err
	}
	for cost := 1; cost <= 2; cost++ {
		if nearest, err := least(cost, limits[3-cost]); err == nil {
			return &Infeasible{Cost: cost, Nearest: nearest}
		} else if !errors.Is(err, errExceeded) {
			return err
		}
	}
	// Neither can be kept, so the first is eased just enough for the least of the second.
	const room = 1.01
	other, err := least(2, unlimited)
	if err != nil {
		return err
	}
	nearest, err := least(1, room*other)
	return cmp.Or[error](err, &Infeasible{Cost: 1, Nearest: nearest, Other: room * other})
}

// randomise turns a mix into one policy that spends the same time in each state under each choice.
func (s *Solver) randomise(mix []weighted) *Solution {
	solution := &Solution{Costs: costsOf(mix), Chances: make([][]float64, len(s.Problem)), Shares: make([]float64, len(s.Problem))}
	heaviest := slices.MaxFunc(mix, func(a, b weighted) int { return cmp.Compare(a.weight, b.weight) })
	for state, choices := range s.Problem {
		chances := make([]float64, len(choices))
		for _, w := range mix {
			a, share := w.policy[state], w.weight*w.shares[state]
			chances[a] += share * choices[a].Leaving()
			solution.Shares[state] += share
		}
		if sum := floats.Sum(chances); sum > 1e-300 {
			floats.Scale(1/sum, chances)
		} else {
			clear(chances)
			chances[heaviest.policy[state]] = 1
		}
		solution.Chances[state] = chances
	}
	return solution
}
