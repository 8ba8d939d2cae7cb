package bench

import (
	"fmt"
	"slices"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/forecast"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// Check finds what would stop a job, with no current flowing and nothing
// stored. It returns the warnings that the run would start with.
func Check(job Job) ([]string, error) {
	r := newRun(job)
	err := r.preflight()
	if err == nil && job.Resume != "" {
		_, err = r.earlier()
	}
	return r.manifest.Notes, err
}

// preflight finds the gauge, checks the script against the station and the
// pack, and fills in the manifest.
func (r *run) preflight() error {
	if r.Script == nil || r.Station.Bus == nil || r.DataDir == "" {
		return fault.Inputf("a run needs a script, a bus and a data folder")
	}
	r.manifest = runlog.Manifest{
		Format: runlog.Format, Tool: version.String(), Name: r.Script.Name, Origin: runlog.Measured, Outcome: runlog.Running,
		Started: r.clock.Now(), Station: r.Station.Name, Bus: r.Station.Bus.String(),
		Script: r.Script.Text, ScriptPath: r.Script.Path, ScriptDigest: r.Script.Digest, Steered: r.Steer != nil, Notes: slices.Clone(r.Script.Warnings),
		Promised: r.Script.Promise.Seconds(),
	}
	if r.Station.Simulated {
		r.manifest.Origin = runlog.Simulated
	}
	modelFile := r.ModelFile
	if modelFile == "" && r.Resume == "" {
		modelFile = r.Script.ModelFile
	}
	if err := r.takeModel(modelFile); err != nil {
		return err
	}
	if err := r.checkStation(); err != nil {
		return err
	}
	for turn := range r.Script.Turns() {
		r.turns = turn.Number
	}
	return r.checkPack()
}

// takeModel follows the manifest's lifetime model, after putting a file's there if one is named.
func (r *run) takeModel(path string) (err error) {
	if err = forecast.Attach(&r.manifest, path); err == nil {
		r.tally.model, err = forecast.ModelOf(&r.manifest)
	}
	return err
}

func (r *run) warn(format string, a ...any) {
	if text := fmt.Sprintf(format, a...); !slices.Contains(r.manifest.Notes, text) {
		r.manifest.Notes = append(r.manifest.Notes, text)
	}
}

func (r *run) checkPack() (err error) {
	opts := ds2780.Opts{Clock: r.clock}
	if cell := r.Script.Cell; cell != nil {
		opts.SenseResistor = cell.Model.Scale()
	}
	if r.gauge, err = ds2780.Find(r.Station.Bus, r.ROM, &opts); err != nil {
		return err
	}
	if r.roms, err = r.Station.Bus.Search(false); err != nil {
		return err
	}
	memory, err := r.gauge.Shadow()
	if err != nil {
		return err
	}
	if r.first, err = r.gauge.Read(); err != nil {
		return err
	}
	sense := r.first.SenseResistor
	if sense == 0 {
		return fault.Inputf("%v holds no sense resistor and the script names no cell; give --cell, or program the gauge first", r.gauge)
	}
	m := &r.manifest
	m.ROM, m.EEPROM, m.SenseOhms = onewire.FormatROM(r.gauge.ROM()), fmt.Sprintf("%X", memory.Params[:]), units.Ohms(sense)
	for step := range stepsOf(r.Script.Steps) {
		if drawn, given := r.peaks(step); max(drawn, given) > ds2780.FullScale(sense) {
			r.warn("Line %d: %s is more than the %s that the gauge can measure with %s, so it will miscount.",
				step.Line, units.FormatCurrent(max(drawn, given)), units.FormatCurrent(ds2780.FullScale(sense)), units.FormatResistance(sense))
		}
	}
	return r.checkModel(memory)
}

func (r *run) checkModel(held ds2780.Memory) error {
	cell := r.Script.Cell
	if cell == nil {
		return nil
	}
	r.manifest.Cell, r.manifest.CellProfile = cell.Name, string(cell.TOML())
	wanted := held.Params
	if err := cell.Apply(&wanted); err != nil {
		return err
	}
	if !r.has(profiles.CalibrateGain) {
		r.manifest.Notes = append(r.manifest.Notes, eeprom.Doubts(cell.Model, held.Params)...)
	}
	differs := wanted.Model() != held.Params.Model()
	switch {
	case held.ParamsLocked && (differs && r.has(profiles.Program) || r.has(profiles.CalibrateGain, profiles.CalibrateOffset)):
		return fault.Failedf("the script programs or calibrates the gauge, and its parameter block is locked; remove those steps")
	case differs && !r.has(profiles.Program):
		for step := range stepsOf(r.Script.Steps) {
			if step.Until.Flags&(ds2780.CHGTF|ds2780.AEF|ds2780.SEF) != 0 || step.Until.SOC.Direction != profiles.Unused {
				return stepError(r.Script, step, "it waits for the gauge, which does not hold the model of %s; run \"gaugebench eeprom write\" first, or begin with the step \"Program the gauge\"", cell.Name)
			}
		}
		r.warn("The gauge does not hold the model of %s, so its SOC and lifetime say nothing of that profile. Program it with \"gaugebench eeprom write\".", cell.Name)
	}
	return nil
}

// has reports whether any step of the script has one of the actions.
func (r *run) has(actions ...profiles.Action) bool {
	for step := range stepsOf(r.Script.Steps) {
		if slices.Contains(actions, step.Action) {
			return true
		}
	}
	return false
}
