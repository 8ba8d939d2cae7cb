package ds2480bsim

import (
	"time"

	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// The parameters that change what the emulator does. The rest are only stored.
const (
	programPulseLength = 2
	pullUpLength       = 3
	baudRate           = 7
)

var bauds = [...]int{9600, 19200, 57600, 115200}

// Pulse lengths by parameter value. Values beyond these are endless.
var (
	pullUpLengths = []time.Duration{
		16400 * time.Microsecond, 65500 * time.Microsecond, 131 * time.Millisecond,
		262 * time.Millisecond, 524 * time.Millisecond, 1048 * time.Millisecond,
	}
	programPulseLengths = []time.Duration{
		32 * time.Microsecond, 64 * time.Microsecond, 128 * time.Microsecond, 256 * time.Microsecond,
		512 * time.Microsecond, 1024 * time.Microsecond, 2048 * time.Microsecond,
	}
)

// The fields of a command whose top bit is set.
const (
	optionBit  = 0b0001_0000 // the bit to write, accelerator on, or 12 V
	speedBits  = 0b0000_1100
	overdrive  = 0b0000_1000
	pullUpBit  = 0b0000_0010
	echoedBits = 0b1111_1100
	functionAt = 5
	slotFn     = 0b100
	searchFn   = 0b101
	resetFn    = 0b110
)

func (a *Adapter) command(b byte) {
	function := b >> functionAt
	if a.searchIsOver() && function != searchFn {
		a.lapses++
		a.accelerator = false
	}
	switch {
	case b&1 == 0:
		a.lapses++
	case b < 0x80:
		a.configure(b>>4, b>>1&7)
	case function == slotFn:
		a.setSpeed(b)
		a.singleSlot(b)
	case function == searchFn:
		a.setSpeed(b)
		a.accelerator, a.searched = b&optionBit != 0, 0
	case function == resetFn:
		a.setSpeed(b)
		a.resetLine()
	case b == toData:
		a.mode = dataMode
	case b == toCommand, b == endPulse:
	case b&speedBits != speedBits:
		a.lapses++
	case b&optionBit != 0:
		a.lapses++ // 12 V
		a.pulse(programPulseLengths, programPulseLength, b&echoedBits)
	default:
		a.pulse(pullUpLengths, pullUpLength, b&echoedBits)
	}
}

// configure writes a parameter. Parameter 0 instead reads the one that value names.
func (a *Adapter) configure(parameter, value byte) {
	if parameter == 0 {
		a.send(a.parameters[value] << 1)
		return
	}
	a.parameters[parameter] = value
	a.send(parameter<<4 | value<<1)
}

func (a *Adapter) setSpeed(command byte) { a.overdrive = command&speedBits == overdrive }

func (a *Adapter) singleSlot(command byte) {
	var read byte
	if a.slot(command&optionBit != 0) {
		read = 0b11
	}
	a.send(command&echoedBits | read)
	if command&pullUpBit != 0 {
		a.pulse(pullUpLengths, pullUpLength, 0b1110_1100|read)
	}
}

func (a *Adapter) resetLine() {
	presence := wiresim.Nobody
	if !a.overdrive {
		a.busy += resetTime
		presence = a.line.Reset()
	}
	switch presence {
	case wiresim.Shorted:
		a.send(0b1100_1100)
	case wiresim.Present:
		a.send(0b1100_1101)
	case wiresim.Nobody:
		a.send(0b1100_1111)
	}
}

// pulse sends reply when the pulse ends.
func (a *Adapter) pulse(lengths []time.Duration, parameter int, reply byte) {
	value := int(a.parameters[parameter])
	if value >= len(lengths) {
		a.pulseReply = reply
		return
	}
	a.busy += lengths[value]
	a.send(reply)
}
