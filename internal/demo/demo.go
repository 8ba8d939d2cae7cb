// Package demo does the whole job on a new virtual pack: find, program,
// calibrate, discharge, report.
package demo

import (
	"context"
	_ "embed" // the script
	"fmt"
	"io"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/profiles"
)

//go:embed demo.toml
var scriptText []byte

// Demo holds the settings, and after Run what each stage did.
type Demo struct {
	DataDir string
	Seed    uint64
	Speed   float64 // times real time; zero is no limit
	Trace   io.Writer

	Programmed eeprom.Result
	Calibrated calibrate.GainResult
}

// Run does the job, on a rig of its own so that the saved one stays as it is.
func (d *Demo) Run(ctx context.Context, emit func(bench.Event)) (bench.Result, error) {
	script, err := profiles.ParseScript("the demo's script", scriptText, nil)
	if err != nil {
		return bench.Result{}, err
	}
	virtual := clock.NewVirtual(time.Now())
	pack := station.Pack(script.Cell, d.Seed)
	pack.Used = 0.1
	s, err := station.OnRig(ctx, rig.New(virtual, pack), station.Request{Roles: station.Electrical, Trace: d.Trace})
	if err != nil {
		return bench.Result{}, err
	}
	defer s.Close()
	virtual.SetSpeed(d.Speed)
	if err := d.prepare(ctx, s, script.Cell, emit); err != nil {
		return bench.Result{}, err
	}
	return bench.Run(ctx, bench.Job{Script: script, Station: s.Station, DataDir: d.DataDir, OnEvent: emit})
}

func (d *Demo) prepare(ctx context.Context, s *station.Station, cell *profiles.Cell, emit func(bench.Event)) error {
	say := func(format string, a ...any) { emit(bench.Note{Text: fmt.Sprintf(format, a...)}) }
	gauge, err := ds2780.Find(s.Bus, 0, &ds2780.Opts{SenseResistor: cell.Model.Scale(), Clock: s.Clock})
	if err != nil {
		return err
	}
	say("Found the simulated %v.", gauge)

	writer := eeprom.Writer{Gauge: gauge, DataDir: d.DataDir, Clock: s.Clock, Simulated: true}
	if d.Programmed, err = writer.Apply(func(m *ds2780.Memory) error { return cell.Apply(&m.Params) }); err != nil {
		return err
	}
	say("Programmed %s: %d registers written and verified.", cell.Name, len(d.Programmed.Differences))

	d.Calibrated, err = calibrate.Gain(ctx, calibrate.Setup{
		Gauge: gauge, Model: cell.Model, Instruments: s.Instruments, DataDir: d.DataDir, Clock: s.Clock, Simulated: true,
	}, calibrate.GainOptions{})
	if err != nil {
		return err
	}
	// So that the log does not open with the calibration current still in the gauge.
	clock.Pause(s.Clock, 2*ds2780.ConversionTime)
	c := d.Calibrated
	say("Calibrated RSGAIN from %04X to %04X: gain error %+.2f %% before, %+.2f %% after.", uint16(c.Before), uint16(c.After), c.ErrorBefore, c.ErrorAfter)
	return nil
}
