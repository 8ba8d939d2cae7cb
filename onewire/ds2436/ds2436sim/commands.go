package ds2436sim

import "math"

const (
	cmdWriteScratchpad    = 0x17
	cmdReadScratchpad     = 0x11
	cmdCopy1              = 0x22
	cmdCopy2              = 0x25
	cmdCopy3              = 0x28
	cmdRecall1            = 0x71
	cmdRecall2            = 0x77
	cmdRecall3            = 0x7A
	cmdLock               = 0x43
	cmdUnlock             = 0x44
	cmdConvertTemperature = 0xD2
	cmdConvertVoltage     = 0xB4
	cmdReadRegisters      = 0xB2
	cmdIncrementCycles    = 0xB5
	cmdResetCycles        = 0xB8

	pageSpacing = 0x20
	unused      = 0xFF // what an address with nothing behind it reads as
)

type phase int

const (
	awaitingReset phase = iota
	awaitingCommand
	awaitingAddress
	transferring
)

// transaction is where the chip stands since the last reset pulse.
type transaction struct {
	phase   phase
	command byte
	addr    int
}

// Reset is a reset pulse.
func (c *Chip) Reset() { c.transaction = transaction{phase: awaitingCommand} }

// Send gives the next byte of a read.
func (c *Chip) Send() (b byte, sending bool) {
	if c.phase != transferring || c.command == cmdWriteScratchpad {
		return 0, false
	}
	addr := c.addr
	c.addr++
	if c.command == cmdReadRegisters {
		return c.register(addr), true
	}
	if cell := c.scratchpad(addr); cell != nil {
		return *cell, true
	}
	return unused, true
}

// Receive takes a byte from the master.
func (c *Chip) Receive(b byte) {
	switch c.phase {
	case awaitingCommand:
		c.command, c.phase = b, awaitingReset
		c.execute()
	case awaitingAddress:
		c.addr, c.phase = int(b), transferring
	case transferring:
		if cell := c.scratchpad(c.addr); cell != nil && (c.addr >= pageSpacing || !c.state.Locked) {
			*cell = b
		}
		c.addr++
	case awaitingReset:
	}
}

// execute ignores commands that it does not know, of which OWFS sends some.
func (c *Chip) execute() {
	switch c.command {
	case cmdWriteScratchpad, cmdReadScratchpad, cmdReadRegisters:
		c.phase = awaitingAddress
	case cmdCopy1:
		if !c.state.Locked {
			c.program(func(s *State) { s.Page1 = c.scratchpads.Page1 })
		}
	case cmdCopy2:
		c.program(func(s *State) { s.Page2 = c.scratchpads.Page2 })
	case cmdCopy3:
		c.state.Page3 = c.scratchpads.Page3
	case cmdRecall1, cmdRecall2:
		if c.programming == nil {
			index := bit(c.command == cmdRecall2, 0)
			copy(c.scratchpads.page(int(index)), c.state.page(int(index)))
		}
	case cmdRecall3:
		c.scratchpads.Page3 = c.state.Page3
	case cmdLock, cmdUnlock:
		c.program(func(s *State) { s.Locked = c.command == cmdLock })
	case cmdIncrementCycles:
		c.program(func(s *State) { s.Cycles = min(s.Cycles, math.MaxUint16-1) + 1 })
	case cmdResetCycles:
		c.program(func(s *State) { s.Cycles = 0 })
	case cmdConvertTemperature, cmdConvertVoltage:
		if c.conversion == 0 {
			c.conversion, c.conversionLeft = c.command, conversionTime
		}
	}
}

// scratchpad returns the byte at an address, or nil if there is none.
func (c *Chip) scratchpad(addr int) *byte {
	if index, offset := addr/pageSpacing, addr%pageSpacing; index < 3 && offset < len(c.scratchpads.page(index)) {
		return &c.scratchpads.page(index)[offset]
	}
	return nil
}

func (c *Chip) register(addr int) byte {
	switch addr {
	case 0x60, 0x61:
		return byte(c.temperature >> (8 * (addr - 0x60)))
	case 0x62:
		return bit(c.conversion == cmdConvertTemperature, 0) | bit(c.programming != nil, 1) |
			bit(c.state.Locked, 2) | bit(c.conversion == cmdConvertVoltage, 3)
	case 0x77, 0x78:
		return byte(c.voltage >> (8 * (addr - 0x77)))
	case 0x80, 0x81:
		return byte(c.state.ManufacturerID >> (8 * (addr - 0x80)))
	case 0x82, 0x83:
		return byte(c.state.Cycles >> (8 * (addr - 0x82)))
	}
	return unused
}

func bit(set bool, place int) byte {
	if set {
		return 1 << place
	}
	return 0
}
