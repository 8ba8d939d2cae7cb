package ds2480bsim

import (
	"sync"
	"time"

	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const (
	timingByte = 0b1100_0001
	toData     = 0b1110_0001
	toCommand  = 0b1110_0011
	endPulse   = 0b1111_0001

	searchBlock = 16 // bytes that take the accelerator through a ROM

	resetTime = 1100 * time.Microsecond
	slotTime  = 70 * time.Microsecond
)

type mode int

const (
	uncalibrated mode = iota // the timing byte is due, but a flush may have eaten it
	afterBreak               // the next byte is the timing byte, whatever it is
	commandMode
	dataMode
	escaped // in data mode, just after an E3
)

// Adapter is an emulated DS2480B. It is safe for concurrent use.
type Adapter struct {
	line *wiresim.Line

	mu sync.Mutex
	volatile
	lapses int
	reply  []byte
	busy   time.Duration // spent on the byte in hand
}

// volatile is what a restart forgets.
type volatile struct {
	mode        mode
	parameters  [8]byte
	overdrive   bool
	accelerator bool
	searched    int  // bytes since the accelerator was switched on
	pulseReply  byte // owed when an endless pulse is ended; zero if none runs
}

var _ serialport.Peer = (*Adapter)(nil)

// New returns an adapter that has just been powered up as master of line.
func New(line *wiresim.Line) *Adapter {
	a := &Adapter{line: line}
	a.restart()
	return a
}

func (a *Adapter) restart() {
	a.volatile = volatile{parameters: [8]byte{programPulseLength: 4, pullUpLength: 4}}
}

// Break returns the adapter to its power-on state, as a dip in its supply does.
func (a *Adapter) Break() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.restart()
	a.mode = afterBreak // no pseudo-terminal carries a break, so none loses bytes here
}

// Lapses counts what a careful host never does: a missing timing byte or end of
// search, a byte at the wrong speed, an undefined command, a 12 V pulse, or a
// byte sent during an endless pulse.
func (a *Adapter) Lapses() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.lapses
}

// Receive takes one byte from the host. It returns the reply, valid until the
// next call, and the time that the byte takes on the 1-Wire line.
func (a *Adapter) Receive(b byte, baud int) (reply []byte, delay time.Duration) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.reply, a.busy = a.reply[:0], 0
	switch own := bauds[a.parameters[baudRate]&3]; {
	case baud == own:
		a.take(b)
	case baud < own && b == 0:
		a.restart() // the line is still low when the stop bit is due
	default:
		a.lapses++
	}
	return a.reply, a.busy
}

func (a *Adapter) take(b byte) {
	if a.pulseReply != 0 {
		if b != endPulse {
			a.lapses++
		}
		a.send(a.pulseReply)
		a.pulseReply = 0
	}
	switch a.mode {
	case uncalibrated:
		a.mode = commandMode
		if b != timingByte {
			a.lapses++
			a.command(b)
		}
	case afterBreak:
		a.mode = commandMode
		if b != timingByte {
			a.lapses++
		}
	case commandMode:
		a.command(b)
	case dataMode:
		switch {
		case b == toCommand:
			a.mode = escaped
		case a.searchIsOver():
			a.mode = commandMode
			a.command(b)
		default:
			a.data(b)
		}
	case escaped:
		if b == toCommand {
			a.mode = dataMode
			a.data(b)
		} else {
			a.mode = commandMode
			a.command(b)
		}
	}
}

func (a *Adapter) searchIsOver() bool { return a.accelerator && a.searched >= searchBlock }

func (a *Adapter) data(b byte) {
	switch {
	case a.accelerator:
		a.send(a.searchFourBits(b))
	case a.overdrive:
		a.send(b)
	default:
		a.busy += 8 * slotTime
		a.send(a.line.Byte(b))
	}
}

// searchFourBits works through four pairs of bits. The upper bit of a pair
// brings the host's choice and returns the branch taken; the lower one returns
// whether the line left the branch open.
func (a *Adapter) searchFourBits(choices byte) (result byte) {
	a.searched++
	for lower := byte(1); lower != 0; lower <<= 2 {
		upper := lower << 1
		bit, complement := a.slot(true), a.slot(true)
		if bit == complement {
			result |= lower
			bit = bit || choices&upper != 0 // silence takes 1
		}
		if bit {
			result |= upper
		}
		a.slot(bit)
	}
	return result
}

func (a *Adapter) slot(bit bool) bool {
	if a.overdrive {
		return bit
	}
	a.busy += slotTime
	return a.line.Slot(bit)
}

func (a *Adapter) send(b byte) { a.reply = append(a.reply, b) }
