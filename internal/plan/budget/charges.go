package budget

import (
	"context"

	"github.com/gaugebench/gaugebench/internal/battery"
)

// charge is Qn and Qp in mA·min for each ampere of task current. They are linear in
// the current, so one pass over the schedule serves the whole search.
type charge struct{ n, p float64 }

// edges is the charges at a task's start and end.
type edges struct{ start, end charge }

// course is Rakhmatov's model along a schedule.
type course struct {
	law   *battery.Rakhmatov
	tasks Schedule
	// most gives the lowest voltage, and least the highest. The exact method has one slice for both.
	most, least []edges
}

func exactCourse(ctx context.Context, law *battery.Rakhmatov, tasks Schedule) (course, error) {
	all, cell := make([]edges, len(tasks)), law.Full(0)
	for i, t := range tasks {
		if i%tasksPerPoll == 0 && ctx.Err() != nil {
			return course{}, ctx.Err()
		}
		cell.Draw(0, tasks.idleBefore(i))
		all[i].start.n, all[i].start.p = cell.Charges()
		cell.Draw(1, t.Seconds)
		all[i].end.n, all[i].end.p = cell.Charges()
	}
	return course{law, tasks, all, all}, nil
}

func (c course) volts(charges []edges, i int, amps float64) (start, end float64) {
	t, q := c.tasks[i], charges[i]
	return c.law.Volts(amps, t.Start/60, amps*q.start.n, amps*q.start.p), c.law.Volts(amps, t.End()/60, amps*q.end.n, amps*q.end.p)
}

func (c course) lowest(i int, amps float64) float64 {
	start, end := c.volts(c.most, i, amps)
	return min(start, end)
}

// largest is the current at which the lowest voltage of any task is the cut-off. Recovery can
// hide an early failure from the last task, but the last usually decides, so it goes first.
func (c course) largest(ctx context.Context, cutoff float64) (float64, error) {
	amps := 2 * 3.6 * c.law.AlphaP / c.tasks.Active()
	const block = 64
	for to := len(c.tasks); to > 0 && amps > 0 && ctx.Err() == nil; to -= block {
		from := max(0, to-block)
		if c.floor(from, to, amps) >= cutoff {
			continue
		}
		for i := to - 1; i >= from; i-- {
			if passes := func(amps float64) bool { return c.lowest(i, amps) >= cutoff }; !passes(amps) {
				amps = bisect(0, amps, 1e-10, passes)
			}
		}
	}
	return amps, ctx.Err()
}

// floor is a voltage that none of some tasks goes below, since voltage falls with time and with either charge.
func (c course) floor(from, to int, amps float64) float64 {
	var most charge
	for _, q := range c.most[from:to] {
		most = charge{max(most.n, q.start.n, q.end.n), max(most.p, q.start.p, q.end.p)}
	}
	return c.law.Volts(amps, c.tasks[to-1].End()/60, amps*most.n, amps*most.p)
}

func (c course) spans(amps float64) []span {
	spans, exact := make([]span, len(c.tasks)), &c.most[0] == &c.least[0]
	for i := range spans {
		start, end := c.volts(c.most, i, amps)
		if spans[i].low = min(start, end); !exact {
			start, end = c.volts(c.least, i, amps)
		}
		spans[i].high = max(start, end)
	}
	return spans
}

// bisect returns the largest value that passes, to within a share of it, or else low.
func bisect(low, high, within float64, passes func(float64) bool) float64 {
	const mostHalvings = 100
	for i := 0; i < mostHalvings && high-low > within*high; i++ {
		if middle := (low + high) / 2; passes(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
