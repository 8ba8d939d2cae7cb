package rig

import (
	"context"
	"time"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/link"
)

// Kit names the driver for each role. An empty one is left out.
type Kit struct{ Load, Source, Meter, Chamber string }

// UsualKit returns instruments that suit the pack's size.
func (r *Rig) UsualKit() Kit {
	kit := Kit{Load: "keithley-2450", Source: "keithley-2450", Meter: "keysight-34461a", Chamber: "watlow-f4t"}
	if r.pack.Cell.AmpHours > 0.6 { // a source-measure unit ends at 1 A
		kit.Load, kit.Source = "rigol-dl3000", "rigol-dp800"
	}
	return kit
}

// station gives each driver of a kit the address that locate returns for it.
func (k Kit) station(locate func(driver string) (string, error)) (s instruments.Station, err error) {
	addresses := map[string]string{}
	for config, driver := range map[**instruments.Config]string{&s.Load: k.Load, &s.Source: k.Source, &s.Meter: k.Meter, &s.Chamber: k.Chamber} {
		if driver == "" {
			continue
		}
		if _, known := addresses[driver]; !known && driver != "manual" {
			if addresses[driver], err = locate(driver); err != nil {
				return s, err
			}
		}
		*config = &instruments.Config{Driver: driver, Address: addresses[driver]}
	}
	return s, nil
}

// Connect opens the real drivers on emulators that are wired to the pack.
func (r *Rig) Connect(ctx context.Context, kit Kit, opts instruments.Options) (instruments.Set, error) {
	opts.Clock = r.Clock
	return kit.connect(ctx, r.Peer, opts)
}

func (k Kit) connect(ctx context.Context, peerOf func(family string) (link.Peer, error), opts instruments.Options) (instruments.Set, error) {
	station, err := k.station(func(driver string) (string, error) {
		peer, err := peerOf(driver)
		if err != nil {
			return "", err
		}
		return link.Publish(driver, peer, opts.Clock), nil
	})
	if err != nil {
		return instruments.Set{}, err
	}
	return instruments.Open(ctx, station, opts)
}

// wired is an emulator on the bench.
type wired struct {
	*instrsim.Instrument
	family string
}

// emulator returns the bench's instrument of a family, which it adds if need be.
func (r *Rig) emulator(family string) (*instrsim.Instrument, error) {
	for _, w := range r.emulators {
		if w.family == family {
			return w.Instrument, nil
		}
	}
	i, err := instrsim.New(family, r.pack.Seed)
	if err != nil {
		return nil, err
	}
	r.emulators = append(r.emulators, wired{i, family})
	return i, nil
}

// Peer returns the wire to the bench's instrument of a family.
func (r *Rig) Peer(family string) (link.Peer, error) {
	defer r.enter()()
	i, err := r.emulator(family)
	return func(p []byte) []link.Reply {
		defer r.enter()()
		now := r.solve()
		return i.Receive(p, instrsim.Scene{Volts: now.terminalVolts, CellVolts: now.cellVolts, Amps: now.amps})
	}, err
}

// Tamper gives a test the emulator of a family, to inject faults or to look.
func (r *Rig) Tamper(family string, change func(*instrsim.Instrument)) {
	defer r.enter()()
	i, err := r.emulator(family)
	if err != nil {
		panic(err)
	}
	change(i)
}

// Draw hangs a device on the pack, beside the instruments and unknown to them.
// Given the time and the voltage it returns the amperes that it takes. Nil removes it.
func (r *Rig) Draw(device func(now time.Time, volts float64) float64) {
	defer r.enter()()
	r.device = device
}

// SetAir sets the room's temperature, which holds unless a chamber is in use.
func (r *Rig) SetAir(celsius float64) {
	defer r.enter()()
	r.ambient = celsius
}

func (r *Rig) air() float64 {
	for _, w := range r.emulators {
		if celsius, ok := w.Air(); ok {
			return celsius
		}
	}
	return r.ambient
}
