package cmdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// master is the programme of three rows: the weights of some policies add up to
// one, and their two costs, in shares of the limits, to at most one each. A
// limit may be exceeded at a fine, so there is always a solution to start from.
type master struct {
	// Each variable has its cost, and its entry in the three rows.
	costs   []float64
	entries []Costs
	basis   [3]int
}

// The variables before the policies: two for what is left of a limit, two for its excess.
const (
	firstExcess, firstPolicy = 2, 4
	fine                     = 1e7
)

func newMaster(first Costs) *master {
	m := &master{costs: []float64{0, 0, fine, fine}, entries: []Costs{{0, 1, 0}, {0, 0, 1}, {0, -1, 0}, {0, 0, -1}}, basis: [3]int{firstPolicy, 0, 1}}
	for k := 1; k < len(first); k++ {
		if first[k] > 1 {
			m.basis[k] += firstExcess
		}
	}
	m.add(first)
	return m
}

func (m *master) add(c Costs) {
	m.costs, m.entries = append(m.costs, c[0]), append(m.entries, Costs{1, c[1], c[2]})
}

// solve is the simplex method. It returns the values of the variables in the basis, and the rows' duals.
func (m *master) solve() (values, duals Costs) {
	const mostPivots, rounding, leastPivot = 500, 1e-13, 1e-10
	for pivots := 0; ; pivots++ {
		var basis mat.LU
		var costs Costs
		columns := mat.NewDense(3, 3, nil)
		for i, v := range m.basis {
			columns.SetCol(i, m.entries[v][:])
			costs[i] = m.costs[v]
		}
		basis.Factorize(columns)
		solve := func(transposed bool, b Costs) (x Costs) {
			_ = basis.SolveVecTo(mat.NewVecDense(3, x[:]), transposed, mat.NewVecDense(3, b[:])) // a poor condition still gives the best answer
			return x
		}
		values, duals = solve(false, Costs{1, 1, 1}), solve(true, costs)
		entering, least := -1, -rounding*(1+math.Abs(duals[0]))
		for v, entry := range m.entries {
			if reduced := m.costs[v] - entry.dot(duals); reduced < least && !slices.Contains(m.basis[:], v) {
				entering, least = v, reduced
			}
		}
		if entering < 0 || pivots == mostPivots {
			return values, duals
		}
		leaving, ratio := -1, math.Inf(1)
		for i, rate := range solve(false, m.entries[entering]) {
			if rate > leastPivot && max(0, values[i])/rate < ratio {
				leaving, ratio = i, max(0, values[i])/rate
			}
		}
		if leaving < 0 {
			return values, duals
		}
		m.basis[leaving] = entering
	}
}
