package bench

import (
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
)

// Event is a Started, a Note, a StepStarted or a Sample. Later releases may add kinds, so
// ignore those that you do not know.
type Event interface{ event() }

// Started is a run's first event.
type Started struct {
	Dir string // its folder
}

// Note is something that the operator should know.
type Note struct {
	Text    string
	Warning bool
}

// StepStarted announces a step of the script.
type StepStarted struct {
	Number, Of int // Number counts from 1
	Cycle      int
	Text       string
}

// Sample is the state of the run after one reading.
type Sample struct {
	Elapsed time.Duration
	// Gauge is nil when the gauge could not be read this time.
	Gauge *ds2780.Reading
	// Delivered is the net charge taken from the pack in this step. It is
	// negative while charging.
	Delivered ds2780.Charge
	// TimeLeft is the gauge's prediction, RAAC over the mean current. It is
	// negative when there is none, as when the pack is not discharging.
	TimeLeft time.Duration
	// ModelTimeLeft is the lifetime model's prediction, from the samples so far.
	// It is negative when there is none.
	ModelTimeLeft time.Duration
	// Progress estimates how much of the step is done, from 0 to 1.
	Progress float64
	Paused   bool
}

func (Note) event()        {}
func (StepStarted) event() {}
func (Sample) event()      {}
func (Started) event()     {}
