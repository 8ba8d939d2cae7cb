package profiles

import (
	"iter"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
)

// Action is what a step does. Later releases may add more.
type Action string

// The actions.
const (
	Rest      Action = "rest"      // no current
	Discharge Action = "discharge" // at one of Current, Power and Resistance
	Charge    Action = "charge"    // likewise
	Hold      Action = "hold"      // at Voltage, giving at most Current
	Play      Action = "play"      // Pattern: a pulse train or a load profile
	Observe   Action = "observe"   // the user's own device is the load

	SetChamber Action = "chamber" // to Temperature, without waiting
	Soak       Action = "soak"    // until the pack has settled at Temperature, and then for Until.Time
	Prompt     Action = "prompt"  // show Message, and wait for the operator

	Program         Action = "program"          // write the cell's model to the gauge
	CalibrateGain   Action = "calibrate gain"   // at Current, or the usual one if that is zero
	CalibrateOffset Action = "calibrate offset" // at no current
	SetACR          Action = "set acr"          // to Charge
	SetSOC          Action = "set soc"          // ACR, so that RARC shows Percent
	SetAS           Action = "set as"           // to Percent
	ClearFlags      Action = "clear flags"      // PORF and UVF

	Repeat Action = "repeat" // Steps, so many Times
)

// Step is one sentence of a script. Its action says which fields it uses.
// Currents and powers are magnitudes, and C-rates have been turned into currents.
type Step struct {
	Text   string // as written
	Line   int
	Action Action

	Current     physic.ElectricCurrent
	Power       physic.Power
	Resistance  physic.ElectricResistance
	Voltage     physic.ElectricPotential
	Temperature physic.Temperature
	Charge      ds2780.Charge
	Percent     float64
	Message     string
	Pattern     Pattern
	Until       Until

	Times int
	Steps []Step
}

// Pattern is a current that changes with time.
type Pattern struct {
	// Segments follow one another. Each lasts some time.
	Segments []Segment
	// Times is how often they are played. Zero is until the step's end.
	Times int
}

// Segment is a steady current.
type Segment struct {
	Drawn physic.ElectricCurrent // negative when it charges the pack
	Lasts time.Duration
}

// Until ends a step as soon as any of its conditions is met. One that is zero is unused.
type Until struct {
	Time time.Duration
	// Charge and Energy are what has passed in this step, whichever way.
	Charge ds2780.Charge
	Energy physic.Energy
	// Flags ends the step when the gauge shows any of them.
	Flags ds2780.Status

	Voltage     Threshold[physic.ElectricPotential]
	Current     Threshold[physic.ElectricCurrent] // of its magnitude
	Temperature Threshold[physic.Temperature]
	SOC         Threshold[int] // the gauge's RARC
}

// Threshold is met by a value that is at Level or beyond it.
type Threshold[T ~int | ~int64] struct {
	Level     T
	Direction Direction
}

// Direction says from which side a threshold is reached.
type Direction int

// The directions.
const (
	Unused   Direction = iota
	Falling            // to the level or below
	Rising             // to the level or above
	Crossing           // from whichever side the step's first reading is on
)

// Turn is a step as a run comes to it.
type Turn struct {
	*Step
	// Number counts the turns from 1, and Cycle the passes through outermost
	// repeats. Steps before the first repeat are in cycle 1.
	Number, Cycle int
}

// Turns yields the steps in the order of a run, with the repeats unrolled.
func (s *Script) Turns() iter.Seq[Turn] {
	return func(yield func(Turn) bool) {
		var number, passes int
		var walk func(steps []Step, outermost bool) bool
		walk = func(steps []Step, outermost bool) bool {
			for i := range steps {
				step := &steps[i]
				if step.Action != Repeat {
					if number++; !yield(Turn{step, number, max(1, passes)}) {
						return false
					}
				}
				for range step.Times {
					if outermost {
						passes++
					}
					if !walk(step.Steps, false) {
						return false
					}
				}
			}
			return true
		}
		walk(s.Steps, true)
	}
}
