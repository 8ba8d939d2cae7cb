// Package cmdp solves continuous-time Markov decision processes with two side
// constraints, for the least cost in the long run.
//
// The linear programme of such a process has a row for each state. Here those
// rows are met by mixing deterministic policies: a programme of three rows sets
// prices on the constraints, and policy iteration finds the best policy at
// those prices, until none is better. Every policy must have one recurrent class.
package cmdp

import (
	"bufio"
	"fmt"
	"io"
)

// Costs are rates: the first is to be least, and the others have limits.
type Costs [3]float64

func (c Costs) dot(prices Costs) float64 { return c[0]*prices[0] + c[1]*prices[1] + c[2]*prices[2] }

// Jump is a transition to another state.
type Jump struct {
	To   int32
	Rate float64
}

// Choice is one action in one state.
type Choice struct {
	Costs Costs
	Jumps []Jump // each to a different state
}

// Leaving is the rate at which the state is left.
func (c Choice) Leaving() (rate float64) {
	for _, j := range c.Jumps {
		rate += j.Rate
	}
	return rate
}

// Problem has the choices of each state.
type Problem [][]Choice

// LPTime is the time that the written programme shares out. With a time of one,
// the flows between slow states would be lost in an LP solver's tolerance.
const LPTime = 1e6

// WriteLP writes the linear programme in the CPLEX format. Its variable x_S_A is
// the time spent in state S under choice A. names are those of the costs.
func (p Problem) WriteLP(w io.Writer, names [3]string, limits Costs) error {
	out := bufio.NewWriter(w)
	term := func(factor float64, state, choice int) string {
		return fmt.Sprintf(" %+.17g x_%d_%d\n", factor, state, choice)
	}
	row := func(name string, factor func(Choice) float64, end string) {
		fmt.Fprintf(out, " %s:\n", name)
		for s, choices := range p {
			for a, c := range choices {
				if f := factor(c); f != 0 || s+a == 0 {
					fmt.Fprint(out, term(f, s, a))
				}
			}
		}
		fmt.Fprintln(out, end)
	}
	fmt.Fprintln(out, "Minimize")
	row(names[0], func(c Choice) float64 { return c.Costs[0] }, "Subject To")
	row("time", func(Choice) float64 { return 1 }, fmt.Sprintf(" = %g", LPTime))
	for k := 1; k < len(limits); k++ {
		row(names[k], func(c Choice) float64 { return c.Costs[k] }, fmt.Sprintf(" <= %.17g", LPTime*limits[k]))
	}
	balances := make([][]byte, len(p))
	for s, choices := range p {
		for a, c := range choices {
			balances[s] = append(balances[s], term(c.Leaving(), s, a)...)
			for _, j := range c.Jumps {
				balances[j.To] = append(balances[j.To], term(-j.Rate, s, a)...)
			}
		}
	}
	// The first balance follows from the others, and rounding could set it against them.
	for s := 1; s < len(p); s++ {
		fmt.Fprintf(out, " balance_%d:\n%s = 0\n", s, balances[s])
	}
	fmt.Fprintln(out, "End")
	return out.Flush()
}
