// Package instrsim emulates lab instruments on the wire, a family to a file.
// Each rejects the commands that its instrument lacks, obeys its own cut-offs,
// and has seeded errors within its maker's limits. It shares no code with the
// drivers, and has not been compared with real instruments.
//
// Every identity has the serial number SIMULATED, so that what is made with an
// emulator can be marked.
package instrsim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"
)

// Scene is the bench as the instruments find it.
type Scene struct {
	Volts     float64 // at the pack's terminals
	CellVolts float64 // across the cell, where a meter's voltage leads are
	Amps      float64 // through the pack, positive when charging
}

// Reply is a piece of an answer, and how long after the one before it is sent.
type Reply = struct {
	Data  []byte
	After time.Duration
}

// device is one family's behaviour. It may also be an output, or a chamber.
type device interface {
	// receive takes bytes, and calls reply for each answer, line end included,
	// with the time that the instrument takes over it.
	receive(p []byte, reply func(data []byte, after time.Duration))
}

type output interface {
	// drive returns the current into a pack that is volts behind ohms. It is
	// called at every step of the physics, and is where cut-offs act.
	drive(volts, ohms float64) float64
	isOn() bool
}

type chamber interface {
	// air returns the temperature inside.
	air() float64
}

type timed interface{ advance(d time.Duration) }

// Instrument is an emulator. It is not safe for concurrent use.
type Instrument struct {
	// Mute makes it hear nothing, as with a pulled cable.
	Mute bool
	// Drop loses each write for which it returns true.
	Drop func(written string) bool
	// Late delays the next reply, and Split sends every reply in two pieces.
	Late  time.Duration
	Split bool

	device    device
	scene     Scene
	now       time.Duration // since it was switched on
	random    *rand.Rand
	rejected  []string
	connected bool
}

var families = map[string]func(*Instrument) device{}

// Families returns the names that New takes, sorted. They are those of the
// drivers, and of any further model that a driver serves.
func Families() []string { return slices.Sorted(maps.Keys(families)) }

// New returns an instrument that has just been switched on.
func New(family string, seed uint64) (*Instrument, error) {
	build, ok := families[family]
	if !ok {
		return nil, fmt.Errorf("there is no emulator %q", family)
	}
	i := &Instrument{random: rand.New(rand.NewPCG(seed, uint64(len(family))<<8|uint64(family[len(family)-1])))}
	i.device = build(i)
	return i, nil
}

// Receive takes bytes from the host, in any pieces, and returns what it sends back.
func (i *Instrument) Receive(p []byte, scene Scene) (replies []Reply) {
	if i.Mute || i.Drop != nil && i.Drop(string(p)) {
		return nil
	}
	i.scene, i.connected = scene, true
	i.device.receive(p, func(data []byte, after time.Duration) {
		after, i.Late = after+i.Late, 0
		if half := len(data) / 2; i.Split && half > 0 {
			replies = append(replies, Reply{Data: data[:half], After: after})
			data, after = data[half:], 20*time.Millisecond
		}
		replies = append(replies, Reply{Data: data, After: after})
	})
	return replies
}

// Drive returns the current that the instrument sends into a pack that is volts
// behind ohms. One that was never spoken to counts as not wired up.
func (i *Instrument) Drive(volts, ohms float64) float64 {
	if out, ok := i.device.(output); ok && i.connected {
		return out.drive(volts, ohms)
	}
	return 0
}

// Advance lets time pass.
func (i *Instrument) Advance(d time.Duration) {
	i.now += d
	if t, ok := i.device.(timed); ok {
		t.advance(d)
	}
}

// On reports whether its output is switched on.
func (i *Instrument) On() bool {
	out, ok := i.device.(output)
	return ok && out.isOn()
}

// Air returns the temperature inside, if it is a chamber that is in use.
func (i *Instrument) Air() (celsius float64, ok bool) {
	if c, ok := i.device.(chamber); ok && i.connected {
		return c.air(), true
	}
	return 0, false
}

// Rejected lists the commands that the instrument did not understand or allow.
func (i *Instrument) Rejected() []string { return i.rejected }

func (i *Instrument) reject(command string) {
	const most = 100
	if len(i.rejected) < most {
		i.rejected = append(i.rejected, command)
	}
}

// flaw is a converter's lasting error, as shares of its maker's two limits.
type flaw struct{ gain, offset float64 }

// newFlaw draws an error. Makers guard their limits, so they are taken as three
// standard deviations.
func (i *Instrument) newFlaw() flaw {
	draw := func() float64 { return max(-1, min(1, i.random.NormFloat64()/3)) }
	return flaw{draw(), draw()}
}

// on returns x as a converter has it whose limits are share of x plus floor.
func (f flaw) on(x, share, floor float64) float64 { return x*(1+f.gain*share) + f.offset*floor }

func (i *Instrument) noise(deviation float64) float64 { return deviation * i.random.NormFloat64() }
