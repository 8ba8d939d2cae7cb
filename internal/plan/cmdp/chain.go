package cmdp

import (
	"container/heap"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// chain reduces a policy's Markov chain state by state, as Grassmann, Taksar
// and Heyman do. That never subtracts, so rates may differ by many orders.
// Taking the state with the fewest neighbours first keeps it sparse.
type chain struct {
	// out has each state's jumps, and in where it is entered from. Once a state
	// is removed both stay as they were then, and entered has the rates of in.
	out, entered [][]Jump
	in           [][]int32
	inCount      []int32
	leaving      []float64
	removed      []bool
	order        []int32 // of removal
	last         int32
	place        []int32 // scratch: where a state is in the list being merged, plus one
	queue        byFill
}

func newChain(n int) *chain {
	return &chain{
		out: make([][]Jump, n), entered: make([][]Jump, n), in: make([][]int32, n), inCount: make([]int32, n),
		leaving: make([]float64, n), removed: make([]bool, n), place: make([]int32, n),
	}
}

// byFill is a heap of states, each below the fill that its removal would cause.
type byFill []int64

func (q byFill) Len() int           { return len(q) }
func (q byFill) Less(i, j int) bool { return q[i] < q[j] }
func (q byFill) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (*byFill) Push(any)            {} // entries only change in place
func (q *byFill) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

const stateBits = 24

func (c *chain) entry(s int32) int64 {
	return int64(len(c.out[s]))*int64(c.inCount[s])<<stateBits | int64(s)
}

var errSeveralClasses = errors.New("the process falls apart into parts that never meet")

// reduce removes every state but one: keep, if that is recurrent.
func (c *chain) reduce(ctx context.Context, p Problem, policy []uint16, keep int32) error {
	c.order, c.queue, c.last = c.order[:0], c.queue[:0], keep
	for s := range p {
		c.out[s] = append(c.out[s][:0], p[s][policy[s]].Jumps...)
		c.in[s], c.entered[s], c.removed[s] = c.in[s][:0], c.entered[s][:0], false
	}
	for s, jumps := range c.out {
		for _, j := range jumps {
			c.in[j.To] = append(c.in[j.To], int32(s))
		}
	}
	for s := range int32(len(p)) {
		if c.inCount[s] = int32(len(c.in[s])); s != keep {
			c.queue = append(c.queue, c.entry(s))
		}
	}
	heap.Init(&c.queue)
	for len(c.queue) > 0 {
		s := int32(c.queue[0] & (1<<stateBits - 1))
		switch now := c.entry(s); {
		case now > c.queue[0]:
			c.queue[0] = now
			heap.Fix(&c.queue, 0)
		case len(c.out[s]) == 0 && c.last != keep:
			return errSeveralClasses
		case len(c.out[s]) == 0: // all that is left of the recurrent class
			c.last, c.queue[0] = s, c.entry(keep)
			heap.Fix(&c.queue, 0)
		default:
			heap.Pop(&c.queue)
			if c.remove(s); len(c.order)%256 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// remove sends whatever entered a state on to where it would have gone next.
func (c *chain) remove(s int32) {
	onward := c.out[s]
	c.removed[s], c.order, c.leaving[s] = true, append(c.order, s), Choice{Jumps: onward}.Leaving()
	for _, j := range onward {
		c.inCount[j.To]--
	}
	for _, from := range c.in[s] {
		if c.removed[from] {
			continue
		}
		jumps := c.out[from]
		at := slices.IndexFunc(jumps, func(j Jump) bool { return j.To == s })
		c.entered[s] = append(c.entered[s], Jump{from, jumps[at].Rate})
		share := jumps[at].Rate / c.leaving[s]
		jumps[at] = jumps[len(jumps)-1]
		jumps = jumps[:len(jumps)-1]
		for i, j := range jumps {
			c.place[j.To] = int32(i + 1)
		}
		for _, j := range onward {
			if at := c.place[j.To]; at > 0 {
				jumps[at-1].Rate += share * j.Rate
			} else if rate := share * j.Rate; j.To != from && rate > 0 {
				jumps = append(jumps, Jump{j.To, rate})
				c.in[j.To], c.inCount[j.To] = append(c.in[j.To], from), c.inCount[j.To]+1
			}
		}
		for _, j := range jumps {
			c.place[j.To] = 0
		}
		c.out[from] = jumps
	}
}

// shares returns the share of time spent in each state.
func (c *chain) shares() []float64 {
	const huge = 1e100
	shares := make([]float64, len(c.out))
	shares[c.last] = 1
	for _, s := range slices.Backward(c.order) {
		for _, from := range c.entered[s] {
			shares[s] += shares[from.To] * from.Rate / c.leaving[s]
		}
		if shares[s] > huge {
			floats.Scale(1/shares[s], shares)
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// values turns each state's cost rate, less the mean, into what it is worth to start there.
func (c *chain) values(excess []float64) {
	for _, s := range c.order {
		excess[s] /= c.leaving[s]
		for _, from := range c.entered[s] {
			excess[from.To] += from.Rate * excess[s]
		}
	}
	excess[c.last] = 0
	for _, s := range slices.Backward(c.order) {
		for _, j := range c.out[s] {
			excess[s] += j.Rate / c.leaving[s] * excess[j.To]
		}
	}
}
