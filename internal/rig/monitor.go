package rig

import (
	"math/rand/v2"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/ds2436"
	"github.com/gaugebench/gaugebench/onewire/ds2436/ds2436sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// monitor is the pack's DS2436, across the cell and on the gauge's line.
type monitor struct {
	ROM   periph.Address  `json:"rom"`
	State ds2436sim.State `json:"state"` // only when saved

	chip *ds2436sim.Chip
}

// newMonitor draws from a stream of its own, so that a seed gives the same
// gauge with a monitor as without.
func newMonitor(seed uint64) *monitor {
	random := rand.New(rand.NewPCG(seed, 0x2436))
	return &monitor{
		ROM:  wiresim.ROM(ds2436.Family, virtualSerial|random.Uint64()&0xFFFFFFFF),
		chip: ds2436sim.New(ds2436sim.State{ManufacturerID: uint16(random.Uint32())}),
	}
}

// MonitorROM returns the address of the pack's DS2436, or zero if it has none.
func (r *Rig) MonitorROM() periph.Address {
	if r.pack.Monitor == nil {
		return 0
	}
	return r.pack.Monitor.ROM
}

// monitorPins puts the monitor on the line, under the rig's lock.
type monitorPins struct{ r *Rig }

func (m monitorPins) Reset() {
	defer m.r.enter()()
	m.r.pack.Monitor.chip.Reset()
}

func (m monitorPins) Send() (byte, bool) {
	m.r.mu.Lock()
	defer m.r.mu.Unlock()
	return m.r.pack.Monitor.chip.Send()
}

func (m monitorPins) Receive(b byte) {
	m.r.mu.Lock()
	defer m.r.mu.Unlock()
	m.r.pack.Monitor.chip.Receive(b)
}
