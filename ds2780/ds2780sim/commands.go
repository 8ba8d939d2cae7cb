package ds2780sim

import "time"

const copyTime = 10 * time.Millisecond

type phase int

const (
	awaitingCommand phase = iota
	awaitingAddress
	reading
	writing
	copyAsked // the copy starts at the next falling edge
	ignoring
)

// session is the progress of one function command.
type session struct {
	phase     phase
	command   byte
	addr      byte
	frozen    byte // the low byte of a pair whose high byte was just read
	hasFrozen bool
}

// blockOf returns the writable span of the EEPROM block that holds addr.
func blockOf(addr int) (from, to int) {
	switch {
	case addr >= user && addr < userEnd:
		return user, userEnd
	case addr >= control && addr < 0x80:
		return control, frsgain
	}
	return 0, 0
}

func lockBit(from int) byte {
	if from == user {
		return 1
	}
	return 2
}

func (c *Chip) locked(from int) bool { return c.s.RAM[eeprom]&lockBit(from) != 0 }

// ReadROMCommand returns the Read ROM command that RNAOP selects.
func (c *Chip) ReadROMCommand() byte {
	if c.s.RAM[control]&rnaop != 0 {
		return 0x39
	}
	return 0x33
}

// Resumes reports that the chip knows the Resume command.
func (c *Chip) Resumes() bool { return true }

// Reset takes a reset pulse.
func (c *Chip) Reset() {
	c.fallingEdge()
	c.session = session{}
}

func (c *Chip) fallingEdge() {
	c.steady = 0
	if c.phase != copyAsked {
		return
	}
	c.phase = ignoring
	if from, _ := blockOf(int(c.addr)); from != 0 && !c.locked(from) && c.copying == 0 {
		c.copying, c.copyLeft = from, copyTime
		c.s.RAM[eeprom] |= eec
		c.s.Copies++
	}
}

func (c *Chip) advanceCopy(d time.Duration) {
	if c.copying == 0 {
		return
	}
	if c.copyLeft -= d; c.copyLeft <= 0 {
		from, to := blockOf(c.copying)
		copy(c.s.EEPROM[from:to], c.s.RAM[from:])
		c.copying = 0
		c.s.RAM[eeprom] &^= eec
	}
}

// Send returns the byte that the chip drives next, if it is being read.
func (c *Chip) Send() (byte, bool) {
	c.fallingEdge()
	if c.phase != reading {
		return 0, false
	}
	addr := int(c.addr)
	c.addr++
	if c.hasFrozen {
		c.hasFrozen = false
		return c.frozen, true
	}
	if addr >= raac && addr <= se && addr%2 == 0 && addr != rarc && addr != ageScalar {
		c.frozen, c.hasFrozen = c.peek(addr+1), true
	}
	return c.peek(addr), true
}

// peek fills undefined bits with junk, to catch a driver that trusts them.
func (c *Chip) peek(addr int) byte {
	switch {
	case addr == volt+1 || addr == temp+1:
		return c.s.RAM[addr] | byte(c.noise.Uint32())&0x1F
	case addr == 0, addr > se+1 && addr < eeprom, addr >= userEnd && addr < control, addr >= paramsEnd:
		return byte(c.noise.Uint32())
	}
	return c.s.RAM[addr]
}

// Receive takes a byte from the master.
func (c *Chip) Receive(b byte) {
	switch c.phase {
	case awaitingCommand:
		c.command, c.phase = b, awaitingAddress
		if b != 0x6A {
			c.s.RAM[eeprom] &^= lockArmed
		}
	case awaitingAddress:
		c.addr = b
		c.phase = c.begin()
	case writing:
		c.poke(int(c.addr), b)
		c.addr++
	}
}

func (c *Chip) begin() phase {
	from, to := blockOf(int(c.addr))
	switch c.command {
	case 0x69:
		return reading
	case 0x6C:
		return writing
	case 0x48:
		return copyAsked
	case 0xB8:
		if c.copying == 0 {
			copy(c.s.RAM[from:to], c.s.EEPROM[from:])
		}
	case 0x6A:
		if from != 0 && c.s.RAM[eeprom]&lockArmed != 0 {
			c.s.RAM[eeprom] |= lockBit(from)
			c.s.EEPROM[eeprom] |= lockBit(from)
		}
		c.s.RAM[eeprom] &^= lockArmed
	}
	return ignoring
}

func (c *Chip) poke(addr int, b byte) {
	ram := c.s.RAM
	switch from, to := blockOf(addr); {
	case addr < to:
		if c.copying == 0 && !c.locked(from) {
			ram[addr] = b
		}
	case addr == status:
		ram[addr] &^= ^b & (uvf | porf)
	case addr == acr || addr == acr+1:
		ram[addr] = b
		c.setCount(int64(c.word(acr)) << 12)
		ram[status] &^= learnf
		c.offsetDue, c.skipCount = true, true
	case addr == ageScalar:
		ram[addr] = b
	case addr == sfr:
		ram[addr] = b & 1
	case addr == eeprom:
		ram[addr] = ram[addr]&^lockArmed | b&lockArmed
	}
}
