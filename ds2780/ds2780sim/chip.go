// Package ds2780sim imitates a DS2780 at its pins: voltages in, 1-Wire bytes
// in and out. It shares no code with the driver, so that each checks the other.
//
// It follows the datasheet, and those of the chip's relatives where that is
// silent. It has not been compared with silicon.
package ds2780sim

import (
	"math/rand/v2"
	"time"
)

// Addresses.
const (
	status, raac, rsac, rarc, rsrc       = 0x01, 0x02, 0x04, 0x06, 0x07
	iavg, temp, volt, current, acr, acrl = 0x08, 0x0A, 0x0C, 0x0E, 0x10, 0x12
	ageScalar, sfr, full, ae, se, eeprom = 0x14, 0x15, 0x16, 0x18, 0x1A, 0x1F
	user, userEnd                        = 0x20, 0x30
	control, ab, ac, vchg, imin          = 0x60, 0x61, 0x62, 0x64, 0x65
	vae, iae, ae40, rsnsp, full40        = 0x66, 0x67, 0x68, 0x69, 0x6A
	fullSlopes, aeSlopes, seSlopes       = 0x6C, 0x70, 0x74
	rsgain, rstc, frsgain, paramsEnd     = 0x78, 0x7A, 0x7B, 0x7D
)

// Bits of STATUS, CONTROL and the EEPROM register.
const (
	chgtf, aef, sef, learnf, uvf, porf = 0x80, 0x40, 0x20, 0x10, 0x04, 0x02
	uven, rnaop                        = 0x40, 0x10
	eec, lockArmed                     = 0x80, 0x40
)

// Flaws are the errors of one chip's converters. The zero value is a perfect chip.
type Flaws struct {
	Gain          float64 `json:"gain"` // of the current converter before RSGAIN, as a share
	OffsetVolts   float64 `json:"offset_v"`
	NoiseVolts    float64 `json:"noise_v"` // standard deviation of a current conversion
	VoltageError  float64 `json:"voltage_error_v"`
	CelsiusOffset float64 `json:"temperature_error_c"`
}

// State is all that a chip remembers. It can be saved as JSON.
type State struct {
	Flaws  Flaws  `json:"flaws"`
	RAM    []byte `json:"ram"`    // addresses 00–7F
	EEPROM []byte `json:"eeprom"` // likewise; ACR and AS have their saved copies here
	Copies int    `json:"copies"` // EEPROM cycles used by Copy commands

	Count        int64 `json:"count"`         // ACR and its 12 fraction bits
	Discharged   int64 `json:"discharged"`    // towards the next step of ageing
	LearnCharged bool  `json:"learn_charged"` // charging has begun since LEARNF was set
}

// Chip is a simulated DS2780, and a wiresim.Chip. It is not safe for concurrent use.
type Chip struct {
	s     State
	noise *rand.Rand
	converters
	session
	copying  int // the address of the block being copied, or 0
	copyLeft time.Duration
}

// New returns a chip as it leaves the factory, just powered up: EEPROM blank
// but for a gain that cancels the converter's own.
func New(flaws Flaws, seed uint64) *Chip {
	c := Restore(State{Flaws: flaws}, seed)
	gain := int(1024/(1+flaws.Gain) + 0.5)
	for _, addr := range []int{rsgain, frsgain} {
		c.s.EEPROM[addr], c.s.EEPROM[addr+1] = byte(gain>>8), byte(gain)
	}
	c.s.EEPROM[ageScalar] = 0x80
	c.PowerCycle()
	return c
}

// Restore returns a chip that carries on from a saved state.
func Restore(s State, seed uint64) *Chip {
	s.RAM, s.EEPROM = sized(s.RAM), sized(s.EEPROM)
	return &Chip{s: s, noise: rand.New(rand.NewPCG(seed, uint64(s.Count)))}
}

func sized(b []byte) []byte {
	memory := make([]byte, 0x80)
	copy(memory, b)
	return memory
}

// State returns a copy of the chip's state.
func (c *Chip) State() State {
	s := c.s
	s.RAM, s.EEPROM = sized(s.RAM), sized(s.EEPROM)
	return s
}

// Preset stores bytes at addr as if the pack's maker had, long ago.
func (c *Chip) Preset(addr int, data ...byte) {
	copy(c.s.EEPROM[addr:], data)
	c.PowerCycle()
}

// PowerCycle cuts the supply and brings it back. A copy under way leaves the
// rest of its block erased.
func (c *Chip) PowerCycle() {
	if c.copying != 0 {
		from, to := blockOf(c.copying)
		reached := from + int(time.Duration(to-from)*(copyTime-c.copyLeft)/copyTime)
		copy(c.s.EEPROM[from:reached], c.s.RAM[from:])
		for addr := reached; addr < to; addr++ {
			c.s.EEPROM[addr] = 0xFF
		}
	}
	c.copying, c.converters, c.session = 0, converters{}, session{phase: ignoring}
	copy(c.s.RAM, c.s.EEPROM)
	c.s.RAM[status], c.s.RAM[sfr] = porf, 1
	c.s.LearnCharged = false
	c.setCount(int64(c.word(acr)) << 12)
	c.putWord(full, 1<<14)
}

func (c *Chip) word(addr int) int   { return int(c.s.RAM[addr])<<8 | int(c.s.RAM[addr+1]) }
func (c *Chip) signed(addr int) int { return int(int16(c.word(addr))) }

func (c *Chip) putWord(addr, v int) { c.s.RAM[addr], c.s.RAM[addr+1] = byte(v>>8), byte(v) }

func (c *Chip) flag(bit byte) bool { return c.s.RAM[status]&bit != 0 }
