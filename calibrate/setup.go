package calibrate

import (
	"errors"
	"fmt"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Setup is a pack on a bench.
type Setup struct {
	Gauge *ds2780.Dev
	// Model gives the sense resistor, and the voltages that the cell must stay between.
	Model       ds2780.Model
	Instruments instruments.Set
	// DataDir is where EEPROM backups go. It is required.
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

func (s *Setup) writer() eeprom.Writer {
	return eeprom.Writer{Gauge: s.Gauge, DataDir: s.DataDir, Clock: s.Clock, Simulated: s.Simulated, Confirm: s.Confirm}
}

// storeAndProve writes new parameters and keeps them only if prove passes.
// It returns the path of the backup, which is empty when nothing differed.
func (s *Setup) storeAndProve(edit func(*ds2780.Params), prove func() error) (backup string, err error) {
	written, err := s.writer().Apply(func(m *ds2780.Memory) error { edit(&m.Params); return nil })
	if err != nil {
		return written.Backup, err
	}
	if err = prove(); err == nil || !written.Changed {
		return written.Backup, err
	}
	undo := s.writer()
	undo.Confirm = nil
	if _, undoErr := undo.Apply(func(m *ds2780.Memory) error { m.Params = written.Before.Params; return nil }); undoErr != nil {
		return written.Backup, errors.Join(err, fmt.Errorf("the chip keeps the new, unproven value, and the old one is in %s: %w", written.Backup, undoErr))
	}
	return written.Backup, fmt.Errorf("%w; the old value was put back", err)
}
