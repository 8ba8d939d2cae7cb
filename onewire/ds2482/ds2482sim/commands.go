package ds2482sim

import (
	"time"

	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const (
	deviceReset    = 0xF0
	setReadPointer = 0xE1
	writeConfig    = 0xD2
	channelOrPort  = 0xC3
	lineReset      = 0xB4
	lineWriteByte  = 0xA5
	lineReadByte   = 0x96
	lineSingleBit  = 0x87
	lineTriplet    = 0x78

	statusRegister  = 0xF0
	dataRegister    = 0xE1
	channelRegister = 0xD2
	configRegister  = 0xC3
	portRegister    = 0xB4

	resetTime = 1200 * time.Microsecond
	slotTime  = 70 * time.Microsecond
)

// The status register, from bit 0 up.
const (
	busy = 1 << iota
	presence
	short
	lineHigh
	wasReset
	firstBit
	secondBit
	branchTaken
)

var parameterCount = map[byte]int{
	deviceReset: 0, lineReset: 0, lineReadByte: 0,
	setReadPointer: 1, writeConfig: 1, channelOrPort: 1, lineWriteByte: 1, lineSingleBit: 1, lineTriplet: 1,
}

// obey carries out a command and reports whether it was acknowledged.
func (b *Bridge) obey(cmd byte, parameters []byte) bool {
	count, defined := parameterCount[cmd]
	if !defined || len(parameters) != count || b.status&busy != 0 && cmd != deviceReset && cmd != setReadPointer {
		b.lapses++
		return false
	}
	var parameter byte
	if count > 0 {
		parameter = parameters[0]
	}
	switch cmd {
	case deviceReset:
		b.restart()
	case setReadPointer:
		return b.point(parameter)
	case writeConfig:
		b.configure(parameter)
	case channelOrPort:
		return b.selectChannel(parameter)
	default:
		b.idleAt = b.clock.Now().Add(b.drive(cmd, parameter))
		b.status |= busy
		b.pointer = statusRegister
	}
	return true
}

func (b *Bridge) point(register byte) bool {
	exists := register == statusRegister || register == dataRegister || register == configRegister ||
		register == channelRegister && b.model == DS2482x800 || register == portRegister && b.model == DS2483
	if exists {
		b.pointer = register
	}
	return exists
}

// isCode reports whether the high nibble is the complement of the low one.
func isCode(b byte) bool { return b>>4^b&0x0F == 0x0F }

func (b *Bridge) configure(code byte) {
	b.pointer = configRegister
	if !isCode(code) {
		b.lapses++
		return
	}
	b.config = code & 0x0F
	b.show(wasReset, false)
}

func (b *Bridge) selectChannel(code byte) bool {
	if b.model == DS2482x800 && isCode(code) && code&0x0F < 8 {
		b.channel, b.pointer = int(code&0x0F), channelRegister
		return true
	}
	b.lapses++
	if b.model == DS2483 {
		b.pointer = portRegister
	}
	return b.model == DS2483
}

// drive works the line and returns how long that takes.
func (b *Bridge) drive(cmd, parameter byte) time.Duration {
	line, bit := b.lines[b.channel], parameter&0x80 != 0
	switch cmd {
	case lineReset:
		seen := line.Reset()
		b.show(presence, seen == wiresim.Present)
		b.show(short, seen == wiresim.Shorted)
		b.show(lineHigh, seen != wiresim.Shorted)
		return resetTime
	case lineSingleBit:
		b.show(firstBit, line.Slot(bit))
		return slotTime
	case lineTriplet:
		first := line.Slot(true)
		second := line.Slot(true)
		if first || second {
			bit = first
		}
		line.Slot(bit)
		b.show(firstBit, first)
		b.show(secondBit, second)
		b.show(branchTaken, bit)
		return 3 * slotTime
	case lineWriteByte:
		line.Byte(parameter)
	case lineReadByte:
		b.pending.data = line.Byte(0xFF)
	}
	return 8 * slotTime
}

// show sets or clears a status bit from the moment when the line is idle.
func (b *Bridge) show(flag byte, on bool) {
	b.pending.status &^= flag
	if on {
		b.pending.status |= flag
	}
}
