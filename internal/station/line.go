package station

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// Line is an open production station. Its Bus is that of the relays, if it has any.
type Line struct {
	Station
	Fixtures []Fixture
	Series   bool
}

// Fixture is a place for a pack. Its user opens the bus, and again after a fault.
type Fixture struct {
	Name  string
	Relay periph.Address // zero if it has none
	Open  func() (periph.BusCloser, error)
}

// LineFile returns the station that req names, with one fixture at least, or
// nil for the virtual rig.
func LineFile(req Request) (file *profiles.Station, err error) {
	if file, err = readFile(req.Station); err != nil {
		return nil, err
	}
	file.Name = cmp.Or(file.Name, "station")
	switch bus := cmp.Or(req.Bus, file.Bus); {
	case bus == "":
		return nil, fault.Inputf("no station was named; give a --station file, or --station sim for the virtual line")
	case IsSim(bus) && file.Instruments == instruments.Station{}:
		return nil, nil
	case IsSim(bus) || IsSim(req.Station):
		return nil, errMixed
	case len(file.Fixtures) == 0:
		file.Fixtures = []profiles.Fixture{{Name: "1", Bus: bus}}
	case req.Bus != "":
		return nil, fault.Inputf("%s names a bus for each fixture; leave out --bus", req.Station)
	}
	return file, nil
}

// ConnectLine opens a station from LineFile. One working fixture is enough.
func ConnectLine(ctx context.Context, file *profiles.Station, req Request) (*Line, error) {
	l := &Line{Station: Station{Station: bench.Station{Name: file.Name, Clock: clock.Real{}}}, Series: file.Sharing.Series}
	var broken []error
	for _, f := range file.Fixtures {
		open := func() (periph.BusCloser, error) { return onewire.OpenTraced(f.Bus, req.Trace) }
		l.Fixtures = append(l.Fixtures, Fixture{f.Name, f.Relay, open})
		bus, err := open()
		if err == nil {
			l.Simulated = l.Simulated || isServed(f.Bus, bus)
			err = bus.Close()
		}
		if err != nil {
			broken = append(broken, err)
		}
	}
	if len(broken) == len(file.Fixtures) {
		return nil, errors.Join(broken...)
	}
	if file.Sharing.RelayBus != "" {
		bus, err := onewire.OpenTraced(file.Sharing.RelayBus, req.Trace)
		if err != nil {
			return nil, err
		}
		l.Bus, l.closers = bus, append(l.closers, bus.Close)
	}
	if err := l.equip(ctx, file.Instruments, req); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// OnTray connects the real drivers to a virtual line for packs of a model.
func OnTray(ctx context.Context, tray *rig.Tray, model ds2780.Model, req Request) (*Line, error) {
	relays, err := tray.OpenRelays(req.Trace)
	if err != nil {
		return nil, err
	}
	l := &Line{Series: true, Station: Station{
		Station: bench.Station{Name: "virtual line", Bus: relays, Clock: tray.Clock, Simulated: true},
		closers: []func() error{relays.Close},
	}}
	for i, nest := range tray.Nests {
		l.Fixtures = append(l.Fixtures, Fixture{strconv.Itoa(i + 1), nest.Relay, func() (periph.BusCloser, error) { return nest.OpenBus(req.Trace) }})
	}
	if l.Instruments, err = tray.Connect(ctx, model, req.options()); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}
