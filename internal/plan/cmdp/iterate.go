package cmdp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// column is a deterministic policy, with what it leads to.
type column struct {
	policy []uint16
	shares []float64
	costs  Costs
}

// iterator is policy iteration. Each search starts from the last one's result.
type iterator struct {
	Problem
	chain *chain
	now   column
	// usual is a state that is often visited. Values are taken against it,
	// since against a rare one they would be lost in rounding.
	usual int32
}

func (it *iterator) evaluate(ctx context.Context) error {
	const rare = 1e-4
	for range 2 {
		if err := it.chain.reduce(ctx, it.Problem, it.now.policy, it.usual); err != nil {
			return err
		}
		it.now.shares = it.chain.shares()
		if it.usual = int32(floats.MaxIdx(it.now.shares)); it.now.shares[it.chain.last] > rare*it.now.shares[it.usual] {
			break
		}
	}
	it.now.costs = Costs{}
	for s, share := range it.now.shares {
		floats.AddScaled(it.now.costs[:], share, it.Problem[s][it.now.policy[s]].Costs[:])
	}
	return nil
}

// best returns the policy with the least cost at these prices.
func (it *iterator) best(ctx context.Context, prices Costs) (column, error) {
	const mostRounds = 200
	if it.chain == nil {
		it.chain, it.now.policy = newChain(len(it.Problem)), make([]uint16, len(it.Problem))
		if err := it.evaluate(ctx); err != nil {
			return column{}, err
		}
	}
	for round := 0; round < mostRounds && it.improve(prices); round++ {
		if err := it.evaluate(ctx); err != nil {
			return column{}, err
		}
	}
	return it.now, ctx.Err()
}

// improve takes the best choice in each state, and reports whether any changed.
func (it *iterator) improve(prices Costs) (changed bool) {
	const rounding, negligible = 1e-13, 1e-11
	mean, values, policy := it.now.costs.dot(prices), make([]float64, len(it.Problem)), slices.Clone(it.now.policy)
	for s, a := range policy {
		values[s] = it.Problem[s][a].Costs.dot(prices) - mean
	}
	it.chain.values(values)
	for s, choices := range it.Problem {
		worth := func(c Choice) (sum, doubt float64) {
			sum = c.Costs.dot(prices)
			for _, j := range c.Jumps {
				sum += j.Rate * (values[j.To] - values[s])
				doubt += j.Rate * (math.Abs(values[j.To]) + math.Abs(values[s]))
			}
			return sum, rounding*doubt + negligible*math.Abs(mean)
		}
		least, doubt := worth(choices[policy[s]])
		least -= doubt
		for a, c := range choices {
			if sum, doubt := worth(c); sum+doubt < least {
				least, policy[s], changed = sum+doubt, uint16(a), true
			}
		}
	}
	it.now.policy = policy
	return changed
}
