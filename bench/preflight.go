package bench

import (
	"fmt"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// Check finds what would stop a job, with no current flowing and nothing
// stored. It returns the warnings that the run would start with.
func Check(job Job) ([]string, error) {
	r := &run{Job: job, clock: clock.OrReal(job.Station.Clock)}
	err := r.preflight()
	return r.manifest.Notes, err
}

// preflight finds the gauge, checks the script against the station and the
// pack, and fills in the manifest.
func (r *run) preflight() error {
	if r.Script == nil || r.Station.Bus == nil || r.DataDir == "" {
		return fault.Inputf("a run needs a script, a bus and a data folder")
	}
	if err := r.checkRoles(); err != nil {
		return err
	}
	opts := ds2780.Opts{Clock: r.clock}
	if cell := r.cell(); cell != nil {
		opts.SenseResistor = cell.Model.Scale()
	}
	var err error
	if r.gauge, err = ds2780.Find(r.Station.Bus, r.ROM, &opts); err != nil {
		return err
	}
	memory, err := r.gauge.Shadow()
	if err != nil {
		return err
	}
	reading, err := r.gauge.Read()
	if err != nil {
		return err
	}
	if reading.SenseResistor == 0 {
		return fault.Inputf("%v holds no sense resistor and the script names no cell; give --cell, or program the gauge first", r.gauge)
	}
	r.manifest = runlog.Manifest{
		Format: runlog.Format, Tool: version.String(), Name: r.Script.Name, Origin: runlog.Measured,
		Started: r.clock.Now(), Station: r.Station.Name, Bus: r.Station.Bus.String(),
		ROM: onewire.FormatROM(r.gauge.ROM()), EEPROM: fmt.Sprintf("%X", memory.Params[:]),
		SenseOhms: units.Ohms(reading.SenseResistor), Script: r.Script.Text, Outcome: runlog.Running,
	}
	if r.Station.Simulated {
		r.manifest.Origin = runlog.Simulated
	}
	r.manifest.Notes = append(r.manifest.Notes, r.Script.Warnings...)
	r.listInstruments()
	r.checkRange(reading)
	return r.checkModel(memory.Params)
}

func (r *run) checkRoles() error {
	set := r.Station.Instruments
	for _, step := range r.Script.Steps {
		role := ""
		switch {
		case step.Action == profiles.Discharge && set.Load == nil:
			role = "load"
		case (step.Action == profiles.Charge || step.Action == profiles.Hold) && set.Source == nil:
			role = "source"
		default:
			continue
		}
		return fault.Inputf("line %d: %q needs a %s, and the station has none; give a --station with a [%s]", step.Line, step.Text, role, role)
	}
	return nil
}

func (r *run) listInstruments() {
	set := r.Station.Instruments
	r.manifest.Reference = "gauge"
	// In rising order of trust: the last one present is the reference.
	for _, role := range []struct {
		name string
		instruments.Instrument
	}{{"source", set.Source}, {"load", set.Load}, {"meter", set.Meter}} {
		if role.Instrument != nil {
			r.manifest.Instruments = append(r.manifest.Instruments, runlog.Instrument{Role: role.name, Identity: role.Identity()})
			r.manifest.Reference = role.name
		}
	}
}

func (r *run) warn(format string, a ...any) {
	r.manifest.Notes = append(r.manifest.Notes, fmt.Sprintf(format, a...))
}

func (r *run) checkRange(reading ds2780.Reading) {
	fullScale := ds2780.FullScale(reading.SenseResistor)
	for _, step := range r.Script.Steps {
		if step.Current > fullScale {
			r.warn("Line %d: %s is more than the %s that the gauge can measure with %s, so it will miscount.",
				step.Line, units.FormatCurrent(step.Current), units.FormatCurrent(fullScale), units.FormatResistance(reading.SenseResistor))
		}
	}
}

func (r *run) checkModel(held ds2780.Params) error {
	cell := r.cell()
	if cell == nil {
		return nil
	}
	r.manifest.Cell = cell.Name
	r.manifest.Notes = append(r.manifest.Notes, eeprom.Doubts(cell.Model, held)...)
	wanted := held
	if err := cell.Apply(&wanted); err != nil {
		return err
	}
	if wanted.Model() != held.Model() {
		r.warn("The gauge does not hold the model of %s, so its SOC and lifetime say nothing of that profile. Program it with \"gaugebench eeprom write\".", cell.Name)
	}
	return nil
}
