package calibrate

import (
	"fmt"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/certificate"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
	"github.com/gaugebench/gaugebench/onewire"
)

// Setup is a pack on a bench.
type Setup struct {
	Gauge *ds2780.Dev
	// Model gives the sense resistor, and the voltages that the cell must stay between.
	Model       ds2780.Model
	Instruments instruments.Set
	// DataDir is where EEPROM backups and certificates go. It is required.
	DataDir string
	// Clock serves every wait. Nil is the machine's clock.
	Clock clock.Clock
	// Simulated marks what is stored as coming from the virtual rig.
	Simulated bool

	// Confirm is shown the difference before a write, with the outputs off, and
	// stops the write with an error. Nil agrees.
	Confirm func(difference string) error
	// Progress is told what is happening. It may be nil.
	Progress func(text string)
}

func (s *Setup) prepare() error {
	s.Clock = clock.OrReal(s.Clock)
	if s.Gauge == nil || s.DataDir == "" || s.Model.SenseResistor <= 0 || s.Model.EmptyVoltage <= 0 {
		return fault.Inputf("calibration needs a gauge, a cell model and a folder for backups")
	}
	return nil
}

func (s *Setup) say(format string, a ...any) {
	if s.Progress != nil {
		s.Progress(fmt.Sprintf(format, a...))
	}
}

func (s *Setup) heading(procedure string) certificate.Heading {
	h := certificate.Heading{
		Format: certificate.Format, Tool: version.String(), Procedure: procedure, Date: s.Clock.Now(), Simulated: s.Simulated,
		ROM: onewire.FormatROM(s.Gauge.ROM()), SenseOhms: units.Ohms(s.Model.SenseResistor), Instruments: []runlog.Instrument{},
	}
	for role, i := range s.Instruments.All {
		h.Instruments = append(h.Instruments, runlog.Instrument{Role: role, Identity: i.Identity()})
	}
	return h
}

// conversionsOr returns how many conversions to average.
func conversionsOr(given, usual int) (int, error) {
	if given == 0 {
		return usual, nil
	}
	if given < 2 || given > 10000 {
		return 0, fault.Inputf("%d conversions cannot be averaged; give 2 to 10000", given)
	}
	return given, nil
}
