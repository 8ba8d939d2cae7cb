// Package uartsim emulates a passive 1-Wire adapter at the level of its serial
// line: every byte is a pulse on a simulated line, and comes back as the line
// shaped it.
package uartsim

import (
	"sync"
	"time"

	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const (
	resetBaud = 9600
	slotBaud  = 115200

	presenceBits = 0b0001_0000 // of the echo, cleared by a presence pulse
	zeroBits     = 0b0000_0111 // cleared by a chip that sends a zero
)

// Adapter is an emulated passive adapter. It serves one port.
type Adapter struct {
	line *wiresim.Line

	mu     sync.Mutex
	lapses int
	echo   [1]byte
}

var _ serialport.Peer = (*Adapter)(nil)

// New returns an adapter that is master of line.
func New(line *wiresim.Line) *Adapter { return &Adapter{line: line} }

// Break holds the line low, which the chips take for a reset pulse.
func (a *Adapter) Break() { a.line.Reset() }

// Lapses counts the bytes that were neither a reset pulse (F0 at 9600 baud) nor
// a time slot (00 or FF at 115200 baud).
func (a *Adapter) Lapses() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.lapses
}

// Receive takes one byte from the host and returns its echo, valid until the
// next call.
func (a *Adapter) Receive(b byte, baud int) (reply []byte, delay time.Duration) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case baud == resetBaud && b == 0xF0:
		a.echo[0] = a.reset(b)
	case baud == slotBaud && (b == 0x00 || b == 0xFF):
		a.echo[0] = a.slot(b)
	default:
		a.lapses++
		a.echo[0] = b
	}
	return a.echo[:], 0
}

func (a *Adapter) reset(b byte) byte {
	switch a.line.Reset() {
	case wiresim.Shorted:
		return 0x00
	case wiresim.Present:
		return b &^ presenceBits
	}
	return b
}

func (a *Adapter) slot(b byte) byte {
	if a.line.Slot(b == 0xFF) {
		return 0xFF
	}
	return b &^ zeroBits
}
