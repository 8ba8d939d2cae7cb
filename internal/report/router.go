package report

import (
	"cmp"
	"slices"

	"github.com/gaugebench/gaugebench/internal/runlog"
)

// sameTime allows for the log's rounding of times that the manifest keeps whole.
const sameTime = 1e-6

// router hands each row to the discharges that it belongs to. A discharge ends
// with the first row at its end time: another at that time follows the switch.
type router struct {
	marks           []runlog.Discharge
	waiting, active []int
	deliver         func(discharge int, elapsed float64, s row)
}

func newRouter(marks []runlog.Discharge, deliver func(int, float64, row)) *router {
	r := &router{marks: marks, deliver: deliver}
	for i := range marks {
		r.waiting = append(r.waiting, i)
	}
	slices.SortFunc(r.waiting, func(a, b int) int { return cmp.Compare(marks[a].Start, marks[b].Start) })
	return r
}

func (r *router) add(s row) {
	for len(r.waiting) > 0 && s.Seconds >= r.marks[r.waiting[0]].Start-sameTime {
		r.active, r.waiting = append(r.active, r.waiting[0]), r.waiting[1:]
	}
	r.active = slices.DeleteFunc(r.active, func(i int) bool {
		mark := r.marks[i]
		if s.Seconds <= mark.End+sameTime {
			r.deliver(i, max(min(s.Seconds, mark.End)-mark.Start, 0), s)
		}
		return s.Seconds >= mark.End-sameTime
	})
}
