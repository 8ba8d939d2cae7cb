// Package rig is the virtual bench: a pack on a 1-Wire line, an adapter, and
// instruments wired to the pack. Only the far end of each wire is simulated;
// the drivers and procedures that use it are the real ones.
package rig

import (
	"slices"
	"sync"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/onewire/ds2436/ds2436sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// longestStep keeps the cell's explicit integration stable and a cut-off prompt.
const longestStep = 440 * time.Millisecond

// Rig is one virtual bench. Its physics catches up with the clock whenever
// something looks at it.
type Rig struct {
	Clock clock.Clock
	Line  *wiresim.Line

	mu         sync.Mutex
	now        time.Time // how far the physics has come
	pack       *pack
	ambient    float64
	checkpoint *checkpoint
	emulators  []wired
	device     func(now time.Time, volts float64) float64
}

// New returns a bench with a new pack on it, which has rested for a minute.
func New(c clock.Clock, spec PackSpec) *Rig {
	return assemble(c, newPack(spec), time.Minute)
}

func assemble(c clock.Clock, p *pack, rested time.Duration) *Rig {
	r := &Rig{
		Clock: c, Line: wiresim.NewLine(), now: c.Now().Add(-rested),
		pack: p, ambient: roomCelsius,
	}
	r.Seat()
	return r
}

// ROM returns the address of the pack's gauge.
func (r *Rig) ROM() periph.Address { return r.pack.ROM }

// Seat connects the pack to the 1-Wire line.
func (r *Rig) Seat() {
	r.Line.Attach(r.pack.ROM, gaugePins{r})
	if m := r.pack.Monitor; m != nil {
		r.Line.Attach(m.ROM, monitorPins{r})
	}
}

// Pull disconnects the pack from the 1-Wire line.
func (r *Rig) Pull() {
	r.Line.Detach(r.pack.ROM)
	if m := r.pack.Monitor; m != nil {
		r.Line.Detach(m.ROM)
	}
}

// CutPower takes the supply from the pack's chips for a moment.
func (r *Rig) CutPower() {
	defer r.enter()()
	r.pack.chip.PowerCycle()
	if m := r.pack.Monitor; m != nil {
		m.chip.PowerCycle()
	}
}

// Truth is what no procedure may see: the real state of the bench.
type Truth struct {
	Volts, Amps, Celsius float64 // of the cell
	SOC                  float64 // from 0 to 1
	OutputOn             bool    // of any instrument
	Gauge                ds2780sim.State
	Monitor              ds2436sim.State // zero if the pack has no DS2436
}

// Truth returns the real state of the bench, for tests to judge by.
func (r *Rig) Truth() Truth {
	defer r.enter()()
	now := r.solve()
	truth := Truth{
		Volts: now.cellVolts, Amps: now.amps, Celsius: r.pack.Cell.Celsius, SOC: r.pack.Cell.soc(),
		OutputOn: slices.ContainsFunc(r.emulators, func(w wired) bool { return w.On() }), Gauge: r.pack.chip.State(),
	}
	if m := r.pack.Monitor; m != nil {
		truth.Monitor = m.chip.State()
	}
	return truth
}

// enter locks the rig and brings it up to the present. It returns the unlock.
func (r *Rig) enter() (leave func()) {
	r.mu.Lock()
	for behind := r.Clock.Now().Sub(r.now); behind > 0; {
		step := min(behind, longestStep)
		behind -= step
		r.now = r.now.Add(step)
		now := r.solve()
		r.pack.chip.Advance(step, ds2780sim.Inputs{Volts: now.cellVolts, SenseVolts: now.amps * r.pack.shunt(), Celsius: r.pack.Cell.Celsius})
		if m := r.pack.Monitor; m != nil {
			m.chip.Advance(step, ds2436sim.Inputs{Volts: now.cellVolts, Celsius: r.pack.Cell.Celsius})
		}
		r.pack.Cell.advance(step.Seconds(), now.amps, now.cellOhms, r.air())
		for _, w := range r.emulators {
			w.Advance(step)
		}
	}
	r.writeCheckpoint()
	return r.mu.Unlock
}

// circuit is the solution of the bench's one loop at an instant.
type circuit struct {
	amps, cellVolts, terminalVolts, cellOhms float64
}

func (r *Rig) solve() circuit {
	volts, cellOhms := r.pack.Cell.thevenin()
	ohms := cellOhms + r.pack.shunt()
	amps := 0.0
	if r.device != nil {
		amps = -r.device(r.now, volts)
	}
	for _, w := range r.emulators {
		amps += w.Drive(volts+amps*ohms, ohms)
	}
	return circuit{amps: amps, cellVolts: volts + amps*cellOhms, terminalVolts: volts + amps*ohms, cellOhms: cellOhms}
}

// gaugePins puts the gauge on the line, under the rig's lock.
type gaugePins struct{ r *Rig }

func (g gaugePins) Reset() {
	defer g.r.enter()()
	g.r.pack.chip.Reset()
}

func (g gaugePins) Send() (byte, bool) {
	g.r.mu.Lock()
	defer g.r.mu.Unlock()
	return g.r.pack.chip.Send()
}

func (g gaugePins) Receive(b byte) {
	g.r.mu.Lock()
	defer g.r.mu.Unlock()
	g.r.pack.chip.Receive(b)
}

func (g gaugePins) ReadROMCommand() byte {
	g.r.mu.Lock()
	defer g.r.mu.Unlock()
	return g.r.pack.chip.ReadROMCommand()
}

func (gaugePins) Resumes() bool { return true }
