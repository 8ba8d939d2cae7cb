// Package station opens the bench that the command line names: a bus, and the
// instruments of a station file, or the virtual rig.
package station

import (
	"errors"
	"io"
	"strings"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// Request names a bench.
type Request struct {
	Bus, Station string // either may be "sim"; Bus overrides the station's
	DataDir      string
	// Instruments connects the station's instruments too.
	Instruments bool
	// ReadOnly leaves the virtual rig's saved state as it is.
	ReadOnly bool
	// Speed holds the virtual rig to so many times real time. Zero is no limit.
	Speed float64
	// Trace gets a record of all traffic. It may be nil.
	Trace io.Writer
}

// Station is an open bench.
type Station struct {
	bench.Station
	// Cell is the kind of pack that the station is known to hold, if any.
	Cell *profiles.Cell

	closers []func() error
}

func isSim(name string) bool { return strings.EqualFold(strings.TrimSpace(name), "sim") }

// Open connects to a bench.
func Open(req Request) (*Station, error) {
	if isSim(req.Bus) || isSim(req.Station) {
		// A real pack calibrated against a simulated meter would ship with a wrong gain.
		if req.Bus != "" && !isSim(req.Bus) || req.Station != "" && !isSim(req.Station) {
			return nil, fault.Inputf("the virtual rig cannot be mixed with a real bus or station; give only --station sim")
		}
		return openSavedRig(req)
	}
	file := &profiles.Station{}
	if req.Station != "" {
		var err error
		if file, err = profiles.LoadStation(req.Station); err != nil {
			return nil, err
		}
	}
	if req.Bus == "" {
		req.Bus = file.Bus
	}
	if req.Bus == "" {
		return nil, fault.Inputf("no bus was named; give --bus (\"gaugebench scan\" lists the choices), a --station file, or --bus sim for the virtual rig")
	}
	s := &Station{Station: bench.Station{Name: file.Name, Clock: clock.Real{}}}
	if req.Instruments {
		for _, instrument := range []*profiles.Instrument{file.Load, file.Source, file.Meter} {
			if instrument != nil {
				return nil, fault.Inputf("%s: there is no instrument driver %q; use --station sim", req.Station, instrument.Driver)
			}
		}
	}
	bus, err := onewire.OpenTraced(req.Bus, req.Trace)
	if err != nil {
		return nil, err
	}
	s.Bus, s.Simulated = bus, isServed(req.Bus, bus)
	s.closers = append(s.closers, bus.Close)
	return s, nil
}

// Close ends every connection, the newest first.
func (s *Station) Close() error {
	errs := []error{s.Instruments.Close()}
	for i := len(s.closers) - 1; i >= 0; i-- {
		errs = append(errs, s.closers[i]())
	}
	return errors.Join(errs...)
}
