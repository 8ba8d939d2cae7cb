package instruments

import (
	"context"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Instrument is what every role has in common. One serves one caller at a time.
type Instrument interface {
	// Identity names the maker, model and serial number, for records.
	Identity() string
	Abilities() Abilities
	// Close ends the connection. It does not switch anything off.
	Close() error
}

// Abilities says what an instrument can do. What does not apply to it is zero.
type Abilities struct {
	// MinCurrent is the least that an output can be set to and mean it.
	MinCurrent, MaxCurrent physic.ElectricCurrent
	MaxVoltage             physic.ElectricPotential
	MaxPower               physic.Power
	// Pace is how long an output that is on takes to change its level and be read once.
	Pace time.Duration
	// Caution says what is not safe if the computer dies, such as that the
	// instrument has no cut-off of its own. It is empty if the cell is safe.
	Caution string
	// Manual means that a person does the work. Such an output cannot Measure.
	Manual bool
}

// Accuracy is the maker's limit on the error of a current reading.
type Accuracy struct {
	Share float64 // of the reading
	Floor physic.ElectricCurrent
}

// At returns the limit for a reading.
func (a Accuracy) At(i physic.ElectricCurrent) physic.ElectricCurrent {
	return physic.ElectricCurrent(a.Share*float64(max(i, -i))) + a.Floor
}

// Output is an instrument that makes current flow.
type Output interface {
	Instrument
	// Measure reads the instrument's own terminals, while it is on. A value
	// that it did not measure is an error, never a zero.
	Measure(ctx context.Context) (Reading, error)
	// Off switches the output off, and returns nil only once the instrument
	// has confirmed that.
	Off(ctx context.Context) error
}

// Reading is what an output measures at its terminals.
type Reading struct {
	Voltage  physic.ElectricPotential
	Current  physic.ElectricCurrent // positive when charging the pack
	Accuracy Accuracy               // of Current
	// Limited reports that the voltage has taken over from the current: a
	// load has met its own cut-off, or a source is holding its voltage.
	Limited bool
}

// Load discharges a pack.
type Load interface {
	Output
	// Sink arms the load's own cut-off, reads it back, and switches on. If it
	// is on already and only the current differs, it changes just that.
	Sink(ctx context.Context, d Demand) error
}

// Demand is what a load is to draw.
type Demand struct {
	Current physic.ElectricCurrent // positive
	// Peak is the most that will be asked for before the load is next switched
	// off, so that it need not change range. Zero means Current.
	Peak physic.ElectricCurrent
	// Cutoff is where the load stops by itself, should the host die.
	Cutoff physic.ElectricPotential
}

// Source charges a pack.
type Source interface {
	Output
	// Supply sets both limits, reads them back, and switches on. It may be
	// called again while the source is on.
	Supply(ctx context.Context, o Offer) error
}

// Offer is what a source is to give: Current, until the pack reaches Voltage.
type Offer struct {
	Current physic.ElectricCurrent
	Voltage physic.ElectricPotential
}

// Meter is the reference, wired in series with the pack.
type Meter interface {
	Instrument
	// Expect fixes the range for currents up to most, since a change of range
	// would break the circuit. Call it before Current, with no current flowing.
	Expect(ctx context.Context, most physic.ElectricCurrent) (Accuracy, error)
	// Current takes one reading, positive when charging the pack.
	Current(ctx context.Context) (physic.ElectricCurrent, error)
	// Voltage takes one reading of the meter's voltage input.
	Voltage(ctx context.Context) (physic.ElectricPotential, error)
}

// Chamber sets the temperature of the air around the pack.
type Chamber interface {
	Instrument
	// Hold sets the temperature, reads the setting back, and starts the chamber.
	// It does not wait for the air to get there.
	Hold(ctx context.Context, t physic.Temperature) error
	Temperature(ctx context.Context) (physic.Temperature, error)
	// Standby stops heating and cooling.
	Standby(ctx context.Context) error
}

// Operator puts a question to the person at the bench, and returns the line
// that they type.
type Operator func(ctx context.Context, question string) (string, error)
