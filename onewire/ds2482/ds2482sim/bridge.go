// Package ds2482sim emulates the DS2482-100, DS2482-800 and DS2483 at the level
// of I²C transfers, as masters of simulated 1-Wire lines.
//
// A bridge is busy for as long as its line would be, refuses commands meanwhile,
// and shows results only afterwards. Overdrive, the strong pull-up and the
// DS2483's timing settings have no effect on the line.
package ds2482sim

import (
	"errors"
	"sync"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// Model is a kind of bridge.
type Model int

// The bridges that can be emulated.
const (
	DS2482x100 Model = iota
	DS2482x800
	DS2483
)

const i2cByteTime = 90 * time.Microsecond // at 100 kHz, with its acknowledge

var errNoAck = errors.New("not acknowledged")

// Bridge is an I²C bus with one bridge on it. It is safe for concurrent use.
type Bridge struct {
	model Model
	addr  uint16
	clock clock.Clock
	lines [8]*wiresim.Line

	mu sync.Mutex
	volatile
	lapses int
}

// volatile is what a restart forgets.
type volatile struct {
	registers           // as the host sees them
	pending   registers // as they will be when the line is idle
	idleAt    time.Time
	pointer   byte
	config    byte
	channel   int
}

type registers struct{ status, data byte }

var _ i2c.Bus = (*Bridge)(nil)

// New returns a bridge at addr that has just been powered up. The lines go to
// its channels in order, and other channels are empty. A nil clock is the
// machine's.
func New(model Model, addr uint16, clk clock.Clock, lines ...*wiresim.Line) *Bridge {
	b := &Bridge{model: model, addr: addr, clock: clock.OrReal(clk)}
	for i := copy(b.lines[:], lines); i < len(b.lines); i++ {
		b.lines[i] = wiresim.NewLine()
	}
	b.restart()
	return b
}

// String implements i2c.Bus.
func (*Bridge) String() string { return "sim" }

// SetSpeed implements i2c.Bus. The bus stays at 100 kHz.
func (*Bridge) SetSpeed(physic.Frequency) error {
	return errors.New("the simulated I²C bus has a fixed speed")
}

// Restart returns the bridge to its power-on state, as a dip in its supply does.
func (b *Bridge) Restart() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.restart()
}

func (b *Bridge) restart() {
	fresh := registers{status: wasReset | lineHigh}
	b.volatile = volatile{registers: fresh, pending: fresh, pointer: statusRegister}
}

// Lapses counts what a careful host never does: a command that is undefined,
// malformed or sent while the bridge is busy, or a channel code sent to a
// DS2483, which takes it for a timing setting.
func (b *Bridge) Lapses() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.lapses
}

// Tx implements i2c.Bus. It spends the transfer's time on the clock.
func (b *Bridge) Tx(addr uint16, w, r []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if addr != b.addr {
		return errNoAck
	}
	if len(w) > 0 {
		b.pass(1 + len(w))
		if !b.obey(w[0], w[1:]) {
			return errNoAck
		}
	}
	if len(r) > 0 {
		b.pass(1)
	}
	for i := range r {
		r[i] = b.read()
		b.pass(1)
	}
	return nil
}

// pass lets the time of n I²C bytes go by.
func (b *Bridge) pass(n int) {
	clock.Pause(b.clock, time.Duration(n)*i2cByteTime)
	if !b.clock.Now().Before(b.idleAt) {
		b.registers = b.pending
	}
}

func (b *Bridge) read() byte {
	switch b.pointer {
	case dataRegister:
		return b.data
	case configRegister:
		return b.config
	case channelRegister:
		return 0xB8 - 7*byte(b.channel)
	case portRegister:
		return 0b0110 // every timing is at its default
	}
	return b.status
}
