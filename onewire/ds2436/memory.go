package ds2436

import (
	"bytes"

	"github.com/gaugebench/gaugebench/internal/agree"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Memory is everything that the chip stores.
type Memory struct {
	Page1 [24]byte // EEPROM, which can be locked
	Page2 [8]byte  // EEPROM
	Page3 [8]byte  // SRAM, lost with the supply

	Locked         bool // page 1 refuses writes until it is unlocked
	Cycles         int  // from 0 to MaxCycles
	ManufacturerID uint16
}

// MaxCycles is where the cycle counter sticks.
const MaxCycles = 0xFFFF

// Page returns page 1, 2 or 3 as a slice of m, and nil for any other number.
func (m *Memory) Page(number int) []byte {
	switch number {
	case 1:
		return m.Page1[:]
	case 2:
		return m.Page2[:]
	case 3:
		return m.Page3[:]
	}
	return nil
}

// Peek returns the chip's memory and sends no write command. It does not prove
// that the chip obeyed its recalls, so base a write on Stored. Unlike a DS2780,
// the chip has no working copy to show.
func (d *Dev) Peek() (Memory, error) { return d.readMemory(false) }

// Stored returns the chip's memory, and proves that each page came from the
// memory itself. That overwrites the scratchpads, which the chip does not act on.
func (d *Dev) Stored() (Memory, error) { return d.readMemory(true) }

func (d *Dev) readMemory(prove bool) (Memory, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	locked, err := d.awaitIdle()
	if err != nil {
		return Memory{}, d.chip.Wrap(err)
	}
	m := Memory{Locked: locked}
	for _, p := range pages {
		into := m.Page(p.number)
		err := d.recall(p, into)
		// A locked page's scratchpad may refuse writes, and then holds no leftovers either.
		if err == nil && prove && (p.number != 1 || !locked) {
			err = d.recallProven(p, into)
		}
		if err != nil {
			return Memory{}, d.chip.Wrap(err)
		}
	}
	if m.ManufacturerID, err = d.readWord(regManufacturer); err != nil {
		return Memory{}, d.chip.Wrap(err)
	}
	cycles, err := d.readWord(regCycles)
	if err != nil {
		return Memory{}, d.chip.Wrap(err)
	}
	m.Cycles = int(cycles)
	return m, nil
}

// vote fills b with agreed bytes that hold still. Memory may well be all ones
// or all zeros, so a read that could be a dead line is followed by a sign of life.
func (d *Dev) vote(b []byte, layout agree.Layout, read func([]byte) error) error {
	return d.reads.Read(b, layout, func(into []byte) error {
		if err := read(into); err != nil {
			return err
		}
		if last := into[len(into)-1]; last != 0xFF && agree.Alive(into) == nil {
			return nil
		}
		return d.measureVoltage(make([]byte, 2))
	})
}

func (d *Dev) readWord(addr byte) (uint16, error) {
	var b [2]byte
	err := d.vote(b[:], agree.Layout{}, func(into []byte) error { return d.readRegisters(addr, into) })
	return word(b[:]), err
}

// recall reads a page. Recall has no reply; repeating it before every read
// means that a chip which missed one gives reads that disagree.
func (d *Dev) recall(p page, b []byte) error {
	return d.vote(b, agree.Layout{}, func(into []byte) error {
		if err := d.chip.Tx([]byte{p.recall}, nil); err != nil {
			return err
		}
		return d.readScratchpad(p, into)
	})
}

// recallProven replaces b, which is what the page is thought to hold, with
// what it does hold. A chip that missed Copy and Recall would show the right
// bytes from its scratchpad alone. So the scratchpad is first filled with a
// decoy that differs from b in every bit: when that is gone, the recall took place.
func (d *Dev) recallProven(p page, b []byte) error {
	decoy := bytes.Clone(b)
	for range attempts {
		// The decoy alternates, in case the page really holds it.
		for i := range decoy {
			decoy[i] = ^decoy[i]
		}
		if err := d.fillScratchpad(p, decoy); err != nil {
			return err
		}
		if err := d.recall(p, b); err != nil || !bytes.Equal(b, decoy) {
			return err
		}
	}
	return fault.Hardwaref("the chip does not recall page %d; check the contacts", p.number)
}

func (d *Dev) readScratchpad(p page, b []byte) error {
	return d.chip.Tx([]byte{cmdReadScratchpad, p.addr}, b)
}

func (d *Dev) fillScratchpad(p page, data []byte) error {
	got := make([]byte, len(data))
	for range attempts {
		err := d.reads.Retry(func() error { return d.chip.Tx(append([]byte{cmdWriteScratchpad, p.addr}, data...), nil) })
		if err == nil {
			err = d.vote(got, agree.Layout{}, func(into []byte) error { return d.readScratchpad(p, into) })
		}
		if err != nil || bytes.Equal(got, data) {
			return err
		}
	}
	return fault.Hardwaref("the scratchpad of page %d reads back as %X, not %X; check the contacts", p.number, got, data)
}

// awaitIdle returns the state of the lock once no EEPROM cycle is running.
func (d *Dev) awaitIdle() (locked bool, err error) {
	const polls = 10
	layout := agree.Layout{Starts: []int{0}, Undefined: map[int]byte{0: ^byte(bitEEPROMBusy | bitLocked)}}
	for range polls {
		var status [1]byte
		err := d.vote(status[:], layout, func(into []byte) error {
			if err := d.readRegisters(regStatus, into); err != nil {
				return err
			}
			return answered(into[0])
		})
		if err != nil || status[0]&bitEEPROMBusy == 0 {
			return status[0]&bitLocked != 0, err
		}
		clock.Pause(d.reads.Clock, busyTime)
	}
	return false, fault.Hardwaref("the EEPROM stays busy; %s", checkSupply)
}
