package ds2780

import (
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Charge is an electric charge in nanoampere-hours. It prints itself in mAh.
type Charge = units.Charge

// MilliAmpereHour is the usual unit of Charge.
const MilliAmpereHour = units.MilliAmpereHour

// Model describes a cell and its sense resistor to the gauge.
type Model struct {
	RatedCapacity Charge
	SenseResistor physic.ElectricResistance

	// The cell is full above FullVoltage once charging has fallen below FullCurrent.
	FullVoltage physic.ElectricPotential
	FullCurrent physic.ElectricCurrent

	// The cell is empty below EmptyVoltage. The gauge learns from that point
	// only if the load was drawing more than EmptyCurrent.
	EmptyVoltage physic.ElectricPotential
	EmptyCurrent physic.ElectricCurrent

	// Curves holds the points at 0, 10, 20, 30 and 40 °C.
	Curves [5]CurvePoint
}

// CurvePoint gives the charge in the cell at one temperature, counted from the
// standby empty point at 40 °C.
type CurvePoint struct {
	Full, ActiveEmpty, StandbyEmpty Charge
}
