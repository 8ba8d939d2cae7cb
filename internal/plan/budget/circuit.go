package budget

import (
	"context"

	"github.com/gaugebench/gaugebench/internal/battery"
)

// The circuit model is not linear in the current, so each trial plays the schedule.

// play reports whether the battery lasts. Tasks before the first are played as their mean
// current. If spans is not nil it gets each task's voltages.
func (s *Spec) play(ctx context.Context, amps float64, first int, spans []span) bool {
	cell, ok := s.Model.Full(s.Celsius).(battery.VoltageState)
	if ok && first > 0 {
		early := s.Tasks[:first]
		_, ok = s.Model.Advance(cell, amps*early.Active()/early.End(), early.End())
	}
	for i := first; ok && i < len(s.Tasks); i++ {
		if i%tasksPerPoll == 0 && ctx.Err() != nil {
			return false
		}
		cell.Draw(0, s.Tasks.idleBefore(i))
		var start float64
		if spans != nil {
			cell.Draw(amps, 0)
			start = cell.Volts()
		}
		if _, ok = s.Model.Advance(cell, amps, s.Tasks[i].Seconds); spans != nil {
			end := cell.Volts()
			spans[i] = span{min(start, end), max(start, end)}
		}
	}
	return ok
}

// searchCircuit guesses from the last tasks alone, and then proves the guess on all of them.
func (s *Spec) searchCircuit(ctx context.Context) (float64, error) {
	const lastTasks, within = 2000, 1e-4
	first, most := max(0, len(s.Tasks)-lastTasks), 2*3600*s.Model.AmpHours(s.Celsius)/s.Tasks.Active()
	guess := bisect(0, most, within/100, func(amps float64) bool { return s.play(ctx, amps, first, nil) })
	if first == 0 || guess == 0 {
		return guess, ctx.Err()
	}
	lasts := func(amps float64) bool { return s.play(ctx, amps, 0, nil) }
	step := guess * within * 0.9
	low, high := guess-step/2, guess+step/2
	for ; high < most && lasts(high); step *= 8 {
		low, high = high, high+8*step
	}
	for ; low > 0 && low < guess && !lasts(low); step *= 8 {
		low, high = max(0, low-8*step), low
	}
	return bisect(low, high, within, lasts), ctx.Err()
}

// slowCurrent is the task current that would use all that the circuit model gives in a very slow discharge.
func (s *Spec) slowCurrent() float64 {
	const hours = 10_000
	amps := s.Model.AmpHours(s.Celsius) / hours
	return amps * s.Model.TimeLeft(s.Model.Full(s.Celsius), amps) / s.Tasks.Active()
}
