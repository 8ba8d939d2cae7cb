package tui

import (
	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/units"
)

// runView is what is known of a run under way.
type runView struct {
	step             bench.StepStarted
	sample           bench.Sample
	notes            []bench.Note
	voltage, current history
}

func (r *runView) absorb(event bench.Event) {
	switch e := event.(type) {
	case bench.Note:
		r.notes = append(r.notes, e)
	case bench.StepStarted:
		r.step = e
	case bench.Sample:
		if r.sample = e; e.Gauge != nil {
			r.voltage.add(e.Elapsed.Seconds(), units.Volts(e.Gauge.Voltage))
			r.current.add(e.Elapsed.Seconds(), units.MilliAmps(e.Gauge.Current))
		}
	}
}
