// Package station opens the bench that the command line names: a bus, and the
// instruments of a station file, or the virtual rig.
package station

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// Roles is a set of the instruments' roles.
type Roles uint8

// The roles.
const (
	Load Roles = 1 << iota
	Source
	Meter
	Chamber

	Electrical = Load | Source | Meter
	All        = Electrical | Chamber
)

// keep returns v if r has role, and else nothing.
func keep[T any](r, role Roles, v T) (kept T) {
	if r&role != 0 {
		return v
	}
	return kept
}

// Request names a bench.
type Request struct {
	Bus, Station string // either may be "sim"; Bus overrides the station's
	DataDir      string
	// Roles are connected if the station has them. The others may stay switched off.
	Roles    Roles
	Operator instruments.Operator
	// Device hangs a small load on the virtual pack, for a script that only observes.
	Device bool
	// ReadOnly leaves the virtual rig's saved state as it is.
	ReadOnly bool
	// Speed holds the virtual rig to so many times real time. Zero is no limit.
	Speed float64
	// Trace gets a record of all traffic. It may be nil.
	Trace io.Writer
}

func (r Request) options() instruments.Options {
	return instruments.Options{Operator: r.Operator, Trace: r.Trace}
}

// Station is an open bench.
type Station struct {
	bench.Station
	// Cell is the kind of pack that the station is known to hold, if any.
	Cell *profiles.Cell

	// Rig is the virtual rig, if this program runs it. Only a virtual device may use it.
	Rig *rig.Rig

	closers  []func() error
	marker   *marker
	followed []*followed
}

// IsSim reports whether a bus's or a station's name selects the virtual rig.
func IsSim(name string) bool { return strings.EqualFold(strings.TrimSpace(name), "sim") }

// errMixed guards against a real pack being calibrated with a simulated meter,
// and a real load being watched through a simulated gauge.
var errMixed = fault.Inputf("the virtual rig cannot be mixed with a real bus or real instruments; give only --station sim")

// readFile returns the station that --station names. With no name it is empty.
func readFile(name string) (*profiles.Station, error) {
	switch {
	case name == "":
		return &profiles.Station{}, nil
	case IsSim(name):
		return &profiles.Station{Bus: "sim"}, nil
	}
	return profiles.LoadStation(name)
}

// Open connects to a bench.
func Open(ctx context.Context, req Request) (*Station, error) {
	file, err := readFile(req.Station)
	if err != nil {
		return nil, err
	}
	bus := cmp.Or(req.Bus, file.Bus)
	switch {
	case bus == "":
		return nil, fault.Inputf("no bus was named; give --bus (\"gaugebench scan\" lists the choices), a --station file, or --bus sim for the virtual rig")
	case IsSim(bus) && file.Instruments == instruments.Station{}:
		return openSavedRig(ctx, req)
	case IsSim(bus) || IsSim(req.Station):
		return nil, errMixed
	}
	file.Bus = bus
	return Connect(ctx, file, req)
}

// Connect opens the bus and the instruments of a station.
func Connect(ctx context.Context, file *profiles.Station, req Request) (*Station, error) {
	bus, err := onewire.OpenTraced(file.Bus, req.Trace)
	if err != nil {
		return nil, err
	}
	s := &Station{
		Station: bench.Station{Name: file.Name, Bus: bus, Clock: clock.Real{}, Simulated: isServed(file.Bus, bus)},
		closers: []func() error{bus.Close},
	}
	if err := s.equip(ctx, file.Instruments, req); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// equip connects the instruments that req asks for.
func (s *Station) equip(ctx context.Context, all instruments.Station, req Request) (err error) {
	wanted := instruments.Station{
		Load: keep(req.Roles, Load, all.Load), Source: keep(req.Roles, Source, all.Source),
		Meter: keep(req.Roles, Meter, all.Meter), Chamber: keep(req.Roles, Chamber, all.Chamber),
	}
	s.Instruments, err = instruments.Open(ctx, wanted, req.options())
	for _, i := range s.Instruments.All {
		if emulated := strings.Contains(i.Identity(), "SIMULATED"); emulated != s.Simulated && !i.Abilities().Manual {
			err = errMixed
		}
	}
	if err != nil {
		return err
	}
	return s.mark(req, wanted)
}

// Close switches off what its user has left on, and ends every connection, the newest first.
func (s *Station) Close() error {
	var errs []error
	if s.anyOutput(on) {
		errs = append(errs, s.Instruments.Off())
	}
	errs = append(errs, s.Instruments.Close())
	for i := len(s.closers) - 1; i >= 0; i-- {
		errs = append(errs, s.closers[i]())
	}
	return errors.Join(errs...)
}
