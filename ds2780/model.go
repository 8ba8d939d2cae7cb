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
	// MatchRSNSP encodes every register for 1/RSNSP and leaves the difference
	// from SenseResistor to the gain. The pack is wrong until it is calibrated.
	MatchRSNSP bool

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

// Scale returns the resistance that turns the chip's registers into amperes:
// the sense resistor or, with MatchRSNSP, 1/RSNSP.
func (m Model) Scale() physic.ElectricResistance {
	if siemens, err := conductanceOf(m.SenseResistor); m.MatchRSNSP && err == nil {
		return units.FromOhms(1 / float64(siemens))
	}
	return m.SenseResistor
}

// CurvePoint gives the charge in the cell at one temperature, counted from the
// standby empty point at 40 °C.
type CurvePoint struct {
	Full, ActiveEmpty, StandbyEmpty Charge
}

// FieldError says why one value of a Model does not fit the chip.
type FieldError struct {
	// Field names a field of Model or of CurvePoint, such as "FullCurrent".
	Field string
	// Point is the index into Curves, for a field of CurvePoint.
	Point int

	cause, remedy string
}

// Error gives the cause, the limit and a remedy.
func (e *FieldError) Error() string { return e.cause + "; " + e.remedy }

// The layout of the curves: four segments of 10 °C, anchored at the hot end.
const (
	segmentDegrees = 10
	hottestPoint   = len(Model{}.Curves) - 1
)

// from returns the model's bytes from a register's address on.
func (b *ModelBytes) from(address int) []byte { return b[address-regRated:] }

// slope returns the byte for the segment that rises from a point of Curves.
func (b *ModelBytes) slope(address, point int) *byte { return &b.from(address)[hottestPoint-1-point] }
