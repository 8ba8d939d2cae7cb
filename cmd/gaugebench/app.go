package main

import (
	"errors"
	"io"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// app holds the common flags, and opens what they name.
type app struct {
	console
	bus, rom, station, cell, data string
	dryRun                        bool
	speed                         float64

	address periph.Address // --rom, or zero
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	return &app{console: newConsole(stdin, stdout, stderr)}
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
	return nil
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
}

// need says what a command wants of the bench.
type need struct {
	instruments bool
	live        bool // it is watched on a full screen
	quiet       bool // its own output says that it is simulated
}

// onBench opens the bench for the length of work.
func (a *app) onBench(n need, work func(session) error) (err error) {
	dir, err := a.dataDir()
	if err != nil {
		return err
	}
	s, err := station.Open(station.Request{
		Bus: a.bus, Station: a.station, DataDir: dir, Instruments: n.instruments, ReadOnly: a.dryRun, Speed: a.rigSpeed(n.live),
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if s.Simulated && !n.live && !n.quiet {
		a.printf("SIMULATED: this is the virtual rig, not a real pack.\n")
	}
	return work(session{s, dir})
}

func (a *app) rigSpeed(live bool) float64 {
	const watchable = 1000
	if a.speed == 0 && live {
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
		opts.SenseResistor = cell.Model.SenseResistor
	}
	return opts
}
