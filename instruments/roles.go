package instruments

import (
	"context"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Instrument is what every role has in common.
type Instrument interface {
	// Identity names the maker, model and serial number, for records.
	Identity() string
	// Close ends the connection. It does not switch anything off.
	Close() error
}

// Output is an instrument that makes current flow.
type Output interface {
	Instrument
	// Measure reads the instrument's own terminals. A value that it did not
	// measure is an error, never a zero.
	Measure(ctx context.Context) (Reading, error)
	// Off switches the output off, and returns nil only once the instrument
	// has confirmed that.
	Off(ctx context.Context) error
}

// Reading is what an output measures at its terminals.
type Reading struct {
	Voltage physic.ElectricPotential
	Current physic.ElectricCurrent // positive when charging the pack
	// Limited reports that the voltage has taken over from the current: a
	// load has met its own cut-off, or a source is holding its voltage.
	Limited bool
}

// Load discharges a pack.
type Load interface {
	Output
	// Sink arms the load's own cut-off, reads it back, and switches on.
	Sink(ctx context.Context, d Demand) error
}

// Demand is what a load is to draw.
type Demand struct {
	Current physic.ElectricCurrent // positive
	// Cutoff is where the load stops by itself, should the host die.
	Cutoff physic.ElectricPotential
}

// Source charges a pack.
type Source interface {
	Output
	// Supply sets both limits, reads them back, and switches on.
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
	// Current takes one reading, positive when charging the pack.
	Current(ctx context.Context) (physic.ElectricCurrent, error)
}

// offDeadline bounds one attempt to switch one output off.
const offDeadline = 4 * time.Second
