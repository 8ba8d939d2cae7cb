package profiles

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Action is what a step does to the cell.
type Action int

// The actions.
const (
	Rest      Action = iota // no current
	Discharge               // constant current out of the cell
	Charge                  // constant current into the cell
	Hold                    // constant voltage
)

// String returns the action's verb, in lower case.
func (a Action) String() string {
	if a < 0 || int(a) >= len(sentenceForms) {
		return fmt.Sprintf("Action(%d)", int(a))
	}
	return sentenceForms[a].verb
}

// Step is one sentence of a script.
type Step struct {
	Text   string // as written
	Line   int
	Action Action
	// Current is the magnitude, for Discharge and Charge.
	Current physic.ElectricCurrent
	// Voltage is for Hold, whose current only the script's limits bound.
	Voltage physic.ElectricPotential
	Until   Until
}

// Until ends a step as soon as any of its conditions is met. One that is zero
// is unused, and every step has at least one.
type Until struct {
	Time time.Duration
	// Voltage is reached falling in a Discharge, and rising in a Charge.
	Voltage physic.ElectricPotential
	// Current is the magnitude that the current falls to in a Hold.
	Current physic.ElectricCurrent
}
