package sleep

import (
	"fmt"
	"iter"
	"time"

	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Cycle is Burst iterations with both tasks, then Sleeps iterations with
// diagnostics and a sleep of Sleep. With no such iterations, the sleep follows the burst.
type Cycle struct {
	Burst, Sleeps int
	Sleep         time.Duration
}

func (c Cycle) String() string {
	switch {
	case c.Sleep == 0:
		return "never sleeps"
	case c.Sleeps == 0:
		return fmt.Sprintf("both tasks, then %s asleep", units.FormatDuration(c.Sleep))
	}
	return fmt.Sprintf("%d × both tasks, then %d × diagnostics and %s asleep", c.Burst, c.Sleeps, units.FormatDuration(c.Sleep))
}

// busy is the time of an iteration with both tasks.
func (s *Spec) busy() time.Duration { return s.Diagnostics.Time + s.Prognostics.Time }

// pause is the part of a cycle with no prognostics.
func (s *Spec) pause(c Cycle) time.Duration {
	return time.Duration(c.Sleeps)*s.Diagnostics.Time + time.Duration(max(1, c.Sleeps))*c.Sleep
}

// seconds is a cycle's length.
func (s *Spec) seconds(c Cycle) float64 {
	return float64(c.Burst)*s.busy().Seconds() + s.pause(c).Seconds()
}

func (s *Spec) meanAmps(c Cycle) float64 {
	charge := func(times int, t Task) float64 { return float64(times) * t.Time.Seconds() * t.Amps }
	return (charge(c.Burst+c.Sleeps, s.Diagnostics) + charge(c.Burst, s.Prognostics) + charge(max(1, c.Sleeps), Task{c.Sleep, s.SleepAmps})) / s.seconds(c)
}

// longestPeriod is the most time between two diagnostic updates.
func (s *Spec) longestPeriod(c Cycle) time.Duration {
	if c.Sleeps == 0 {
		return s.busy() + c.Sleep
	}
	return max(s.busy(), s.Diagnostics.Time+c.Sleep)
}

type activity int

const (
	diagnosing activity = iota
	prognosing
	sleeping
)

func (s *Spec) tasks(c Cycle) iter.Seq2[activity, Task] {
	return func(yield func(activity, Task) bool) {
		asleep := Task{c.Sleep, s.SleepAmps}
		for i := range c.Burst + c.Sleeps {
			if !yield(diagnosing, s.Diagnostics) || i < c.Burst && !yield(prognosing, s.Prognostics) || i >= c.Burst && !yield(sleeping, asleep) {
				return
			}
		}
		if c.Sleeps == 0 && c.Sleep > 0 {
			yield(sleeping, asleep)
		}
	}
}

// updates counts the tasks that a repeated cycle finishes in a time.
func (s *Spec) updates(c Cycle, seconds float64) (diagnostic, prognostic int64) {
	whole := int64(seconds / s.seconds(c))
	counts := [3]int64{whole * int64(c.Burst+c.Sleeps), whole * int64(c.Burst)}
	seconds -= float64(whole) * s.seconds(c)
	for activity, task := range s.tasks(c) {
		if seconds -= task.Time.Seconds(); seconds < -1e-6 {
			break
		}
		counts[activity]++
	}
	return counts[diagnosing], counts[prognosing]
}

// timeline builds a load profile, with times that add up exactly.
type timeline struct {
	load loadprofile.Profile
	now  time.Duration
}

func (t *timeline) add(task Task) {
	if task.Time > 0 {
		t.load.Seconds, t.load.Amps = append(t.load.Seconds, t.now.Seconds()), append(t.load.Amps, task.Amps)
		t.now += task.Time
	}
}

func (t *timeline) end() loadprofile.Profile {
	return loadprofile.Profile{Seconds: append(t.load.Seconds, t.now.Seconds()), Amps: append(t.load.Amps, t.load.Amps[0])}
}

// load is one cycle, beginning at a time within it and coming round to that again.
func (s *Spec) load(c Cycle, from time.Duration) loadprofile.Profile {
	var t timeline
	var skipped []Task
	for _, task := range s.tasks(c) {
		skip := min(from, task.Time)
		if from -= skip; skip > 0 {
			skipped = append(skipped, Task{skip, task.Amps})
		}
		t.add(Task{task.Time - skip, task.Amps})
	}
	for _, task := range skipped {
		t.add(task)
	}
	return t.end()
}

// simple sleeps in every iteration for as long as both limits allow.
func (s *Spec) simple() Cycle { return Cycle{Burst: 1, Sleep: min(s.Period, s.Delay) - s.busy()} }

// thriftiest is the parameterised cycle with the least current: a burst of one,
// and the longest pause that the delay allows. One more iteration with shorter
// sleeps may fill that better than whole periods do.
func (s *Spec) thriftiest() Cycle {
	best, room := Cycle{Burst: 1}, s.Delay-s.busy()
	for _, sleeps := range []time.Duration{room / s.Period, room/s.Period + 1} {
		c := Cycle{1, int(sleeps), min(s.Period, (room/max(1, sleeps)).Truncate(tick)) - s.Diagnostics.Time}
		if sleeps > 0 && c.Sleep > 0 && s.meanAmps(c) < s.meanAmps(best) {
			best = c
		}
	}
	return best
}

// longestBurst returns the parameterised cycle with the longest burst that lasts, or else the thriftiest.
func (s *Spec) longestBurst(lasts func(Cycle) bool) Cycle {
	c := s.thriftiest()
	for most := maxBurst; c.Sleeps > 0 && c.Burst < most; {
		trial := c
		if trial.Burst = (c.Burst + most + 1) / 2; lasts(trial) {
			c = trial
		} else {
			most = trial.Burst - 1
		}
	}
	return c
}
