package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/probe"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// app holds the common flags, and opens what they name.
type app struct {
	console
	bus, rom, station, cell, data, tracePath string
	records                                  string // the server's URL, which may hold a password
	dryRun                                   bool
	speed                                    float64

	ctx     context.Context
	command []string       // as typed, less any password
	address periph.Address // --rom, or zero
	trace   *traceFile

	openBench func(context.Context, station.Request) (*station.Station, error) // a test may put a trace here
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	return &app{console: newConsole(stdin, stdout, stderr), openBench: station.Open}
}

// begin checks the common flags, once cobra has accepted the command line.
func (a *app) begin() (err error) {
	a.started = true
	if !(a.speed >= 0) {
		return fault.Inputf("--speed must be 0 or more")
	}
	if a.rom != "" {
		if a.address, err = onewire.ParseROM(a.rom); err != nil {
			return err
		}
	}
	a.records = cmp.Or(a.records, os.Getenv("GAUGEBENCH_RECORDS"))
	if a.tracePath != "" {
		a.trace, err = createTrace(a.tracePath, a.command)
	}
	return err
}

func (a *app) dataDir() (string, error) {
	if a.data != "" {
		return a.data, nil
	}
	return station.DefaultDataDir()
}

// optionalCell loads the profile that an argument or --cell names, if either does.
func (a *app) optionalCell(args ...string) (*profiles.Cell, error) {
	name := a.cell
	if len(args) > 0 {
		name = args[0]
	}
	if name == "" {
		return nil, nil
	}
	return profiles.LoadCell(name)
}

func (a *app) requiredCell(args ...string) (*profiles.Cell, error) {
	cell, err := a.optionalCell(args...)
	if cell == nil && err == nil {
		return nil, fault.Inputf("no cell profile was named; give --cell with a profile's path or one of %v", profiles.BuiltinCells())
	}
	return cell, err
}

// session is an open bench.
type session struct {
	*station.Station
	dataDir string
	live    bool
}

// need says what a command wants of the bench.
type need struct {
	roles   station.Roles
	live    bool // it is watched on a full screen
	device  bool // the virtual pack needs a device of its own to observe
	endless bool // it runs until stopped, so the rig keeps to real time
	quiet   bool // its own output says that it is simulated
}

func (a *app) request(n need) (station.Request, error) {
	dir, err := a.dataDir()
	return station.Request{
		Bus: a.bus, Station: a.station, DataDir: dir, Roles: n.roles, Device: n.device, Operator: a.ask, ReadOnly: a.dryRun, Speed: a.rigSpeed(n), Trace: a.trace.writer(),
	}, err
}

// onBench opens the bench for the length of work.
func (a *app) onBench(n need, work func(session) error) (err error) {
	req, err := a.request(n)
	if err != nil {
		return err
	}
	a.warn(station.Recover(a.ctx, req)...)
	s, err := a.openBench(a.ctx, req)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if s.Simulated && !n.live && !n.quiet {
		a.printf("SIMULATED: this is the virtual rig, not a real pack.\n")
	}
	return work(session{Station: s, dataDir: req.DataDir})
}

func (a *app) rigSpeed(n need) float64 {
	const watchable = 1000
	switch {
	case a.speed == 0 && n.endless:
		return 1
	case a.speed == 0 && n.live:
		return watchable
	}
	return a.speed
}

// onGauge is onBench for a command that works on one DS2780.
func (a *app) onGauge(n need, cell *profiles.Cell, work func(session, *ds2780.Dev) error) error {
	return a.onBench(n, func(s session) error {
		gauge, err := ds2780.Find(s.Bus, a.address, s.gaugeOpts(cell))
		if err != nil {
			return err
		}
		return work(s, gauge)
	})
}

func (s session) gaugeOpts(cell *profiles.Cell) *ds2780.Opts {
	opts := &ds2780.Opts{Clock: s.Clock}
	if cell != nil {
		opts.SenseResistor = cell.Model.Scale()
	}
	return opts
}

func (a *app) probe(s session, cell *profiles.Cell) probe.Probe {
	return probe.Probe{Bus: s.Bus, ROM: a.address, SenseResistor: s.gaugeOpts(cell).SenseResistor, Clock: s.Clock}
}

// about adds to a result which chip it is about, and whether that is real.
func (s session) about(chip interface{ ROM() periph.Address }, keys object) object {
	keys["rom"], keys["simulated"] = onewire.FormatROM(chip.ROM()), s.Simulated
	return keys
}
