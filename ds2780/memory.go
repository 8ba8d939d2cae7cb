package ds2780

import (
	"time"

	"github.com/gaugebench/gaugebench/internal/agree"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Memory is the content of both EEPROM blocks.
type Memory struct {
	User   [regUserEnd - regUser]byte // addresses 20–2F, free for the pack maker
	Params Params

	UserLocked, ParamsLocked bool
}

// block describes one of the two EEPROM blocks.
type block struct {
	name     string
	addr     int
	size     int
	writable int // how many bytes from the start may be written
	lockBit  byte
	// undefined has, by offset, the bits that may read as anything.
	undefined map[int]byte
	// scratch is the byte whose lowest bit matters least.
	scratch int
}

var (
	userBlock = block{
		name: "user block", addr: regUser, size: len(Memory{}.User), writable: len(Memory{}.User),
		lockBit: bitUserLocked, scratch: len(Memory{}.User) - 1,
	}
	paramBlock = block{
		name: "parameter block", addr: regControl, size: len(Params{}), writable: regFactoryGain - regControl,
		lockBit: bitParamsLocked, scratch: regGain - 1 - regControl,
		undefined: map[int]byte{regGain - regControl: 0xF8, regFactoryGain - regControl: 0xF8},
	}
)

// firstDifference returns the first offset at which x and y differ in a defined bit, or -1.
func (b block) firstDifference(x, y []byte) int {
	for i := range x {
		if (x[i]^y[i])&^b.undefined[i] != 0 {
			return i
		}
	}
	return -1
}

// Shadow returns the working copy of the EEPROM, which is what the chip acts
// on. It changes nothing.
func (d *Dev) Shadow() (Memory, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	m, err := d.readMemory(false)
	return m, d.chip.Wrap(err)
}

// Stored returns what the EEPROM itself holds. The only way to see that is to
// recall it, which drops any uncommitted change in the working copy.
func (d *Dev) Stored() (Memory, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	m, err := d.readMemory(true)
	return m, d.chip.Wrap(err)
}

func (d *Dev) readMemory(recall bool) (Memory, error) {
	control, err := d.awaitIdle()
	if err != nil {
		return Memory{}, err
	}
	m := Memory{UserLocked: control&bitUserLocked != 0, ParamsLocked: control&bitParamsLocked != 0}
	for _, part := range []struct {
		block
		into []byte
	}{{userBlock, m.User[:]}, {paramBlock, m.Params[:]}} {
		var before func() error
		if recall {
			// Recall has no reply. Repeating it before every read means that a
			// chip which missed one gives reads that disagree.
			before = func() error { return d.chip.Tx([]byte{cmdRecall, byte(part.addr)}, nil) }
		}
		data, err := d.readBlock(part.block, before)
		if err != nil {
			return Memory{}, err
		}
		copy(part.into, data)
	}
	return m, nil
}

// readBlock reads a block's working copy, calling before ahead of each read.
func (d *Dev) readBlock(b block, before func() error) ([]byte, error) {
	// The user block may well be all ones or all zeros, so its read starts one
	// address early, at the EEPROM register, which shows whether a chip is there.
	lead, undefined := 0, b.undefined
	if b.addr == regUser {
		lead, undefined = 1, map[int]byte{0: 0xFF}
	}
	data := make([]byte, lead+b.size)
	err := d.reads.Read(data, agree.Layout{Undefined: undefined}, func(into []byte) error {
		if before != nil {
			if err := before(); err != nil {
				return err
			}
		}
		if err := d.read(byte(b.addr-lead), into); err != nil {
			return err
		}
		if lead > 0 {
			return answered(into[0])
		}
		return agree.Alive(into)
	})
	if err != nil {
		return nil, err
	}
	if b.addr == regControl {
		d.conductance, d.knowsConductance = data[regConductance-regControl], true
	}
	return data[lead:], nil
}

// answered checks a byte read from the EEPROM register. Any read command
// clears LOCK, so a set bit is the idle line and not the chip.
func answered(control byte) error {
	if control == 0xFF {
		return agree.ErrSilent
	}
	return nil
}

func (d *Dev) readControl() (byte, error) {
	var b [1]byte
	layout := agree.Layout{Starts: []int{0}, Undefined: map[int]byte{0: 0x3C}}
	err := d.reads.Read(b[:], layout, func(into []byte) error {
		if err := d.read(regEEPROM, into); err != nil {
			return err
		}
		return answered(into[0])
	})
	return b[0], err
}

// copyTime is the longest that a copy to EEPROM takes in any relative's datasheet.
const copyTime = 15 * time.Millisecond

// awaitIdle returns the EEPROM register once no copy is running.
func (d *Dev) awaitIdle() (byte, error) {
	const polls = 10
	for range polls {
		control, err := d.readControl()
		if err != nil || control&bitCopying == 0 {
			return control, err
		}
		clock.Pause(d.reads.Clock, copyTime)
	}
	return 0, fault.Hardwaref("the EEPROM stays busy; check that the cell gives the chip at least 2.5 V")
}
