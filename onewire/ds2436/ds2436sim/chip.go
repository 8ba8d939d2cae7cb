// Package ds2436sim emulates a DS2436 at the level of bytes on the wire. A
// Chip goes on a wiresim.Line.
//
// Where the datasheet is silent it takes the reading that is hardest on a
// driver: a busy chip drops commands, the lock also covers the first
// scratchpad, and a power cut during a copy tears the page.
package ds2436sim

import (
	"math"
	"time"
)

// State is what a chip holds. It can be saved as JSON.
type State struct {
	Page1          [24]byte `json:"page1"`
	Page2          [8]byte  `json:"page2"`
	Page3          [8]byte  `json:"page3"` // SRAM
	Locked         bool     `json:"locked"`
	Cycles         uint16   `json:"cycles"`
	ManufacturerID uint16   `json:"manufacturer_id"`
	// EEPROMWrites counts the cycles that the EEPROM has been put through.
	EEPROMWrites int `json:"eeprom_writes"`
}

func (s *State) page(index int) []byte { return [][]byte{s.Page1[:], s.Page2[:], s.Page3[:]}[index] }

// Inputs is what the chip measures.
type Inputs struct{ Volts, Celsius float64 }

const (
	conversionTime = 8 * time.Millisecond
	eepromTime     = 5 * time.Millisecond
)

// Chip is one DS2436. It is not safe for concurrent use.
type Chip struct {
	state State
	volatile
}

// volatile is what a power cut clears, besides the third page.
type volatile struct {
	scratchpads          State // only its pages are used
	temperature, voltage uint16

	conversion     byte // the command that is converting, or zero
	conversionLeft time.Duration

	programming     *State // what the EEPROM will hold when its cycle ends
	programmingLeft time.Duration

	transaction
}

// New returns a chip that holds s.
func New(s State) *Chip { return &Chip{state: s} }

// State returns what the chip holds.
func (c *Chip) State() State { return c.state }

// Advance lets time pass, which ends conversions and EEPROM cycles.
func (c *Chip) Advance(d time.Duration, in Inputs) {
	if c.conversion != 0 {
		if c.conversionLeft -= d; c.conversionLeft <= 0 {
			c.convert(in)
		}
	}
	if c.programming != nil {
		if c.programmingLeft -= d; c.programmingLeft <= 0 {
			c.programming.Page3 = c.state.Page3
			c.state, c.programming = *c.programming, nil
		}
	}
}

func (c *Chip) convert(in Inputs) {
	if c.conversion == cmdConvertVoltage {
		c.voltage = uint16(min(1023, max(0, math.Round(in.Volts*100))))
	} else {
		c.temperature = uint16(int16(min(4095, max(-4096, math.Round(in.Celsius*32)))) << 3)
	}
	c.conversion = 0
}

// program starts an EEPROM cycle, unless one is running.
func (c *Chip) program(change func(*State)) {
	if c.programming != nil {
		return
	}
	c.state.EEPROMWrites++
	next := c.state
	change(&next)
	c.programming, c.programmingLeft = &next, eepromTime
}

// PowerCycle takes the supply away for a moment. A page that was being
// changed is left half new and half erased; the lock and the counter keep
// their old values.
func (c *Chip) PowerCycle() {
	for index := 0; c.programming != nil && index < 2; index++ {
		page, next := c.state.page(index), c.programming.page(index)
		if string(page) == string(next) {
			continue
		}
		for i := copy(page, next[:len(next)/2]); i < len(page); i++ {
			page[i] = 0xFF
		}
	}
	c.state.Page3 = [8]byte{}
	c.volatile = volatile{}
}
