package rig

import (
	"context"
	"io"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// Tray is a virtual production station: nests for packs, each with a 1-Wire
// line and a relay. The relay puts the nest in series with the load and the
// meter, or bypasses it. Only tasks of its clock may use a Tray.
type Tray struct {
	Clock *clock.Shared
	Nests []*Nest

	relays    *wiresim.Line
	emulators []wired
	now       time.Time
}

// Nest holds one pack at a time.
type Nest struct {
	Line  *wiresim.Line
	Relay periph.Address
	// Pack is the pack that was last put in, if any.
	Pack *Rig

	tray     *Tray
	relay    relayChip
	touching bool
}

// NewTray returns a tray of empty nests.
func NewTray(c *clock.Shared, nests int) *Tray {
	const relayFamily = 0x3A
	t := &Tray{Clock: c, relays: wiresim.NewLine(), now: c.Now()}
	for i := range nests {
		n := &Nest{Line: wiresim.NewLine(), Relay: wiresim.ROM(relayFamily, virtualSerial|uint64(i)), tray: t}
		n.relay.switched = func() { t.solve() }
		t.relays.Attach(n.Relay, &n.relay)
		t.Nests = append(t.Nests, n)
	}
	return t
}

// OpenRelays reaches the relays through the real DS2480B driver.
func (t *Tray) OpenRelays(traffic io.Writer) (periph.BusCloser, error) {
	return openAdapter(t.relays, t.Clock, trace.New(traffic, t.Clock))
}

// OpenBus reaches the nest's pack likewise.
func (n *Nest) OpenBus(traffic io.Writer) (periph.BusCloser, error) {
	return openAdapter(n.Line, n.tray.Clock, trace.New(traffic, n.tray.Clock))
}

// Connect opens the real drivers on a load and a meter that suit packs of a model.
func (t *Tray) Connect(ctx context.Context, model ds2780.Model, opts instruments.Options) (instruments.Set, error) {
	usual := New(t.Clock, PackSpec{Model: model}).UsualKit()
	opts.Clock = t.Clock
	return Kit{Load: usual.Load, Meter: usual.Meter}.connect(ctx, func(family string) (link.Peer, error) {
		i, err := instrsim.New(family, 1)
		if err != nil {
			return nil, err
		}
		t.emulators = append(t.emulators, wired{i, family})
		return func(p []byte) []link.Reply {
			defer t.solve()
			return i.Receive(p, t.solve())
		}, nil
	}, opts)
}

// Instruments yields the emulators by family, to inject faults or to look.
func (t *Tray) Instruments(yield func(family string, i *instrsim.Instrument) bool) {
	for _, w := range t.emulators {
		if !yield(w.family, w.Instrument) {
			return
		}
	}
}

// solve sets the current in every pack, which then holds until something is
// switched, moved or measured.
func (t *Tray) solve() instrsim.Scene {
	const openOhms = 1e9
	volts, ohms, open := 0.0, 0.01, false
	for _, n := range t.Nests {
		switch {
		case n.relay.energised && n.touching:
			leave := n.Pack.enter()
			cellVolts, cellOhms := n.Pack.pack.Cell.thevenin()
			volts, ohms = volts+cellVolts, ohms+cellOhms+n.Pack.pack.shunt()
			leave()
		case n.relay.energised:
			open = true
		}
	}
	if open {
		volts, ohms = 0, openOhms
	}
	amps, elapsed := 0.0, t.Clock.Now().Sub(t.now)
	t.now = t.now.Add(elapsed)
	for _, w := range t.emulators {
		w.Advance(elapsed)
		amps += w.Drive(volts+amps*ohms, ohms)
	}
	for _, n := range t.Nests {
		if n.relay.energised && n.touching {
			n.Pack.Draw(func(time.Time, float64) float64 { return -amps })
		} else if n.Pack != nil {
			n.Pack.Draw(nil)
		}
	}
	return instrsim.Scene{Volts: volts + amps*ohms, CellVolts: volts + amps*ohms, Amps: amps}
}

// Connected reports whether the relay has the nest in the load's circuit.
func (n *Nest) Connected() bool { return n.relay.energised }

// Put takes out any pack, and seats a new one.
func (n *Nest) Put(spec PackSpec, defect Defect) {
	n.Touch(false)
	p := newPack(spec)
	defect.buildInto(p)
	n.Pack = assemble(n.tray.Clock, p, time.Minute)
	n.Pack.Line = n.Line
	n.Touch(true)
	if defect == DeadChip {
		n.Line.SetFault([]wiresim.Fault{wiresim.Short, wiresim.StuckZeros, wiresim.StuckOnes}[spec.Seed%3])
	}
}

// Touch makes or breaks all the contacts of the pack.
func (n *Nest) Touch(touching bool) {
	if n.Pack == nil {
		return
	}
	if n.touching = touching; touching {
		n.Pack.Seat()
	} else {
		n.Pack.Pull()
		n.Line.SetFault(wiresim.NoFault)
	}
	n.tray.solve()
}

// relayChip imitates a DS2413's PIO Access Write.
type relayChip struct {
	energised    bool
	switched     func()
	heard, reply []byte
}

func (c *relayChip) Reset() { c.heard, c.reply = nil, nil }

func (c *relayChip) Receive(b byte) {
	if c.heard = append(c.heard, b); len(c.heard) != 3 || c.heard[0] != 0x5A || c.heard[1] != ^b {
		return
	}
	c.energised = c.heard[1]&1 == 0
	c.switched()
	if c.reply = []byte{0xAA, 0x0F}; c.energised {
		c.reply[1] = 0x3C
	}
}

func (c *relayChip) Send() (b byte, sending bool) {
	if len(c.reply) == 0 {
		return 0, false
	}
	b, c.reply = c.reply[0], c.reply[1:]
	return b, true
}
