package line

import (
	"context"
	"errors"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

const (
	lookEvery = 100 * time.Millisecond
	// So many looks in a row make a pack seated, or gone.
	seatedLooks, goneLooks = 3, 5
	// shortestShow lets the operator see why a pack that has gone did not pass.
	shortestShow = 2 * time.Second
	reopenEvery  = 3 * time.Second
)

// fixture serves one place for a pack.
type fixture struct {
	*engine
	station.Fixture
	index int
	bus   periph.BusCloser
	// sound reports that the line has been seen to work, so that a fault on it is a pack's.
	sound bool
}

// sight is what one search of a fixture's bus finds. The zero value is nothing.
type sight struct {
	gauge, monitor periph.Address
	// trouble says why something that is there is not one pack that can be addressed.
	trouble string
}

const (
	shortedLine = "the data line is shorted; look for a bridge from DQ to VSS, or a pack put in backwards"
	garbledLine = "something is on the data line, and gives no ROM; look for a dead chip, or a poor DQ joint"
)

// look fails only if the adapter does.
func (f *fixture) look() (s sight, err error) {
	roms, err := f.bus.Search(false)
	var nobody periph.NoDevicesError
	var short periph.ShortedBusError
	var noise periph.BusError
	switch {
	case errors.As(err, &nobody) && nobody.NoDevices():
		f.sound = true
		return s, nil
	case errors.As(err, &short) && short.IsShorted():
		return sight{trouble: shortedLine}, nil
	case errors.As(err, &noise) && noise.BusError():
		return sight{trouble: garbledLine}, nil
	case err != nil:
		return s, err
	}
	f.sound = true
	for _, rom := range roms {
		chip := map[byte]*periph.Address{ds2780.Family: &s.gauge, ds2436.Family: &s.monitor}[byte(rom)]
		if chip != nil && *chip != 0 {
			return sight{trouble: "there is more than one pack on this fixture's bus"}, nil
		}
		if chip != nil {
			*chip = rom
		}
	}
	if s.gauge == 0 && s.monitor != 0 {
		s.trouble = "the DS2780 does not answer; check its DQ, VDD and VSS pins"
	}
	return s, nil
}

// serve works until ctx ends. An adapter that fails is opened again.
func (f *fixture) serve(ctx context.Context) {
	for {
		err := f.openAndWork(ctx)
		if ctx.Err() != nil {
			return
		}
		f.show(f.index, Fixture{State: OutOfOrder, Reason: err.Error()})
		if f.clock.Sleep(ctx, reopenEvery) != nil {
			return
		}
	}
}

func (f *fixture) openAndWork(ctx context.Context) (err error) {
	if f.bus, err = f.Open(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.bus.Close()) }()
	f.sound = false
	for {
		pack, touched, err := f.awaitPack(ctx)
		if err != nil {
			return err
		}
		if attempted := f.attempt(ctx, pack, touched); attempted {
			if err := f.awaitRemoval(ctx, pack); err != nil {
				return err
			}
		}
	}
}

// awaitPack returns a pack that sits still and is admitted, and when it first touched.
func (f *fixture) awaitPack(ctx context.Context) (pack sight, touched time.Time, err error) {
	for same := 0; ; {
		began := f.clock.Now()
		now, err := f.look()
		if err != nil {
			return pack, touched, err
		}
		if same++; now != pack {
			pack, touched, same = now, began, 1
		}
		if !f.sound {
			f.show(f.index, Fixture{State: OutOfOrder, Reason: "take any pack out: " + pack.trouble})
		} else {
			f.show(f.index, Fixture{State: Empty})
			if pack != (sight{}) && same >= seatedLooks && ctx.Err() == nil && f.admit() {
				return pack, touched, nil
			}
		}
		if err := f.clock.Sleep(ctx, lookEvery); err != nil {
			return pack, touched, err
		}
	}
}

// awaitRemoval keeps the verdict up. A PASS goes as soon as another pack is seen.
func (f *fixture) awaitRemoval(ctx context.Context, pack sight) error {
	if f.shown(f.index).State != Passed {
		if err := f.clock.Sleep(ctx, shortestShow); err != nil {
			return err
		}
	}
	for absent := 0; absent < goneLooks; {
		if err := f.clock.Sleep(ctx, lookEvery); err != nil {
			return err
		}
		now, err := f.look()
		if err != nil || now.gauge != 0 && now.gauge != pack.gauge {
			return err
		}
		if absent++; now.gauge == pack.gauge && now != (sight{}) {
			absent = 0
		}
	}
	return nil
}

// holds reports whether the pack is there, allowing for a search that noise spoils.
func (f *fixture) holds(pack sight) bool {
	for range 2 {
		if now, err := f.look(); err == nil && now == pack {
			return true
		}
	}
	return false
}
