package budget

import "github.com/gaugebench/gaugebench/internal/loadprofile"

const (
	// MaxTasks is the most tasks in a schedule.
	MaxTasks = 2_000_000
	// shortestTask is in seconds.
	shortestTask = 1e-6
	// tasksPerPoll is how many tasks pass between two looks for an interrupt.
	tasksPerPoll = 4096
)

// Task is a time in which current flows, in seconds from when the battery was full.
type Task struct{ Start, Seconds float64 }

// End is when the task is done.
func (t Task) End() float64 { return t.Start + t.Seconds }

// Schedule is one task or more, in order. Nothing is drawn between them.
type Schedule []Task

func periodic(count int, active, idle float64) Schedule {
	s := make(Schedule, count)
	for i := range s {
		s[i] = Task{float64(i) * (active + idle), active}
	}
	return s
}

// End is the lifetime that the schedule needs.
func (s Schedule) End() float64 { return s[len(s)-1].End() }

// Active is the seconds of all tasks together.
func (s Schedule) Active() (sum float64) {
	for _, t := range s {
		sum += t.Seconds
	}
	return sum
}

// idleBefore is the pause before a task. Rounding never makes it negative.
func (s Schedule) idleBefore(i int) float64 {
	if i == 0 {
		return s[0].Start
	}
	return max(0, s[i].Start-s[i-1].End())
}

func (s Schedule) load(amps float64) (p loadprofile.Profile) {
	add := func(seconds, amps float64) { p.Seconds, p.Amps = append(p.Seconds, seconds), append(p.Amps, amps) }
	var end float64
	for i, t := range s {
		if s.idleBefore(i) >= shortestTask {
			add(end, 0)
			add(t.Start, amps)
		} else if i == 0 {
			add(0, amps)
		}
		end = t.End()
	}
	add(end, 0)
	return p
}
