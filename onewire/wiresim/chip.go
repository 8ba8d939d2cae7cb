package wiresim

import (
	"encoding/binary"

	"periph.io/x/conn/v3/onewire"
)

// Chip is a chip's function layer. Its methods run one at a time with the line
// locked, so they must not call the line.
//
// A Chip may also have these methods:
//
//	ReadROMCommand() byte // the code it takes as Read ROM, in place of 33
//	Resumes() bool        // whether it knows Resume, A5
type Chip interface {
	// Reset is called at every reset pulse.
	Reset()
	// Send is called at the first slot of each byte while the chip is
	// selected. A chip that is sending drives b onto the line.
	Send() (b byte, sending bool)
	// Receive is given each whole byte that the chip did not send.
	Receive(b byte)
}

// ROM returns the address with that family, the low 48 bits of serial and a
// good CRC.
func ROM(family byte, serial uint64) onewire.Address {
	var rom [8]byte
	binary.LittleEndian.PutUint64(rom[:], serial<<8|uint64(family))
	rom[7] = onewire.CalcCRC(rom[:7])
	return onewire.Address(binary.LittleEndian.Uint64(rom[:]))
}

const (
	cmdReadROM     = 0x33
	cmdMatchROM    = 0x55
	cmdSkipROM     = 0xCC
	cmdSearchROM   = 0xF0
	cmdAlarmSearch = 0xEC
	cmdResume      = 0xA5

	romBytes = 8
	romBits  = 64
)

// phase is where a device stands since the last reset.
type phase int

const (
	silent phase = iota
	awaitingCommand
	sendingROM
	matching
	searching
	selected
)

// device is a chip together with its ROM layer.
type device struct {
	rom       onewire.Address
	chip      Chip
	phase     phase
	step      int  // ROM bytes done, or slots done while searching
	resumable bool // it was the last to be matched or found
	sending   bool
	out       byte // what it drives during this byte
}

func (d *device) reset() {
	d.phase = awaitingCommand
	if d.chip != nil {
		d.chip.Reset()
	}
}

// beginByte settles what the device drives during the next eight slots.
func (d *device) beginByte() {
	d.out, d.sending = 0xFF, false
	switch d.phase {
	case sendingROM:
		d.out = d.romByte()
	case selected:
		if b, sending := d.chip.Send(); sending {
			d.out, d.sending = b, true
		}
	}
}

// endByte acts on the byte that the line showed.
func (d *device) endByte(seen byte) {
	switch d.phase {
	case awaitingCommand:
		d.romCommand(seen)
	case sendingROM:
		if d.step++; d.step == romBytes {
			d.enterFunctionLayer()
		}
	case matching:
		if seen != d.romByte() {
			d.phase = silent
		} else if d.step++; d.step == romBytes {
			d.resumable = true
			d.enterFunctionLayer()
		}
	case searching:
		// A search is 192 slots long, so it ends with a byte.
		if d.step == 3*romBits {
			d.resumable = true
			d.enterFunctionLayer()
		}
	case selected:
		if !d.sending {
			d.chip.Receive(seen)
		}
	}
}

func (d *device) romCommand(cmd byte) {
	d.phase, d.step = silent, 0
	switch cmd {
	case d.readROMCommand():
		d.phase, d.resumable = sendingROM, false
	case cmdMatchROM:
		d.phase, d.resumable = matching, false
	case cmdSearchROM:
		d.phase, d.resumable = searching, false
	case cmdSkipROM:
		d.resumable = false
		d.enterFunctionLayer()
	case cmdResume:
		if c, ok := d.chip.(interface{ Resumes() bool }); ok && d.resumable && c.Resumes() {
			d.enterFunctionLayer()
		}
	}
}

func (d *device) readROMCommand() byte {
	if c, ok := d.chip.(interface{ ReadROMCommand() byte }); ok {
		return c.ReadROMCommand()
	}
	return cmdReadROM
}

func (d *device) enterFunctionLayer() {
	d.phase = selected
	if d.chip == nil {
		d.phase = silent
	}
}

// level is what the device does in the given slot of a byte: false pulls low.
func (d *device) level(slot int) bool {
	switch d.phase {
	case silent:
		return true
	case searching:
		// Each ROM bit takes three slots: the bit, its complement, and the
		// master's choice.
		switch d.step % 3 {
		case 0:
			return d.searchBit()
		case 1:
			return !d.searchBit()
		}
		return true
	}
	return d.out>>slot&1 == 1
}

// searchSlot drops the device from a search that takes the other branch.
func (d *device) searchSlot(seen bool) {
	if d.step%3 == 2 && seen != d.searchBit() {
		d.phase = silent
	}
	d.step++
}

func (d *device) searchBit() bool { return d.rom>>(d.step/3)&1 == 1 }

func (d *device) romByte() byte { return byte(d.rom >> (8 * d.step)) }
