package w1sim

import (
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const (
	cmdRead, cmdWrite, cmdSearch, cmdAlarmSearch, cmdTouch, cmdReset = 0, 1, 2, 3, 4, 5

	resetTime, slotTime = 960 * time.Microsecond, 70 * time.Microsecond
	ds2490FIFO          = 128
	maxSlaves           = 64
)

func (k *Kernel) run(code byte, data []byte) (result []byte, hasResult bool, status byte) {
	switch code {
	case cmdReset:
		if !k.reset() {
			status = noPresence
		}
		return nil, false, status
	case cmdRead:
		if k.ds2490 && len(data) > ds2490FIFO {
			return data, true, 0 // the kernel drops the error and returns the buffer as it came
		}
		for i := range data {
			data[i] = 0xFF
		}
		return k.touch(data), true, 0
	case cmdWrite, cmdTouch:
		return k.touch(data), code == cmdTouch, 0
	case cmdSearch:
		return k.search(0xF0), true, 0
	case cmdAlarmSearch:
		return k.search(0xEC), true, 0
	}
	return nil, false, invalid
}

// reset samples the line once, so a short passes for presence.
func (k *Kernel) reset() bool {
	clock.Pause(k.clock, resetTime)
	return k.line.Reset() != wiresim.Nobody || k.ds2490
}

func (k *Kernel) touch(data []byte) []byte {
	clock.Pause(k.clock, time.Duration(len(data))*8*slotTime)
	for i, b := range data {
		data[i] = k.line.Byte(b)
	}
	return data
}

// search is as trusting as the kernel's: it checks no CRC, lists a line that
// reads all zeros as ROM 0, and ends without an error when the chips fall silent.
func (k *Kernel) search(romCommand byte) (roms []byte) {
	var previous uint64
	for turn := -1; len(roms) < 8*maxSlaves && k.reset(); {
		k.touch([]byte{romCommand})
		clock.Pause(k.clock, 3*64*slotTime)
		var rom uint64
		lastZero := -1
		for n := range 64 {
			bit, complement := k.line.Slot(true), k.line.Slot(true)
			if bit && complement {
				return roms
			}
			if !bit && !complement {
				if bit = n == turn || n < turn && previous>>n&1 == 1; !bit {
					lastZero = n
				}
			}
			if k.line.Slot(bit); bit {
				rom |= 1 << n
			}
		}
		roms = native.AppendUint64(roms, rom)
		if previous, turn = rom, lastZero; turn < 0 || rom == 0 {
			break
		}
	}
	return roms
}
