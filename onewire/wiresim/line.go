package wiresim

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"periph.io/x/conn/v3/onewire"
)

// Presence is what the master sees after a reset pulse.
type Presence int

// The answers to a reset pulse.
const (
	Nobody  Presence = iota // no presence pulse
	Present                 // a presence pulse
	Shorted                 // the line stayed low
)

// Line is a 1-Wire line and the chips on it. It is safe for concurrent use,
// though like a real line it serves one master at a time.
type Line struct {
	transaction sync.Mutex // keeps the transactions of Bus whole
	hook        atomic.Pointer[func(Step)]
	slots       atomic.Int64 // since the last reset; written under mu

	mu       sync.Mutex
	devices  []*device
	seen     byte // what the line has shown of the current byte
	fault    Fault
	flipRate float64
	random   *rand.Rand
	flips    byte // the bits of the current byte that the master misreads
}

// NewLine returns a sound line with nothing on it.
func NewLine() *Line { return &Line{} }

// Attach connects a chip, in place of any other with that ROM. It stays silent
// until the next reset. A nil chip is a device that has only a ROM.
func (l *Line) Attach(rom onewire.Address, chip Chip) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remove(rom)
	l.devices = append(l.devices, &device{rom: rom, chip: chip})
}

// Detach disconnects the chip with that ROM, if there is one.
func (l *Line) Detach(rom onewire.Address) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remove(rom)
}

func (l *Line) remove(rom onewire.Address) {
	l.devices = slices.DeleteFunc(l.devices, func(d *device) bool { return d.rom == rom })
}

// Reset sends a reset pulse.
func (l *Line) Reset() Presence {
	if hook := l.hook.Load(); hook != nil {
		(*hook)(Step{Reset: true})
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.slots.Store(0)
	switch l.fault {
	case Short:
		return Shorted
	case StuckZeros, StuckOnes:
		return Present
	}
	if len(l.devices) == 0 {
		return Nobody
	}
	for _, d := range l.devices {
		d.reset()
	}
	return Present
}

// Slot makes one time slot and returns the bit that the master reads back.
// True writes a one or reads; false writes a zero.
func (l *Line) Slot(bit bool) bool {
	l.announceByte()
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.slot(bit)
}

// Byte makes eight slots, lowest bit first, and returns what the master reads
// back. FF reads a byte.
func (l *Line) Byte(b byte) byte {
	if read, done := l.wholeByte(b); done {
		return read
	}
	var read byte
	for i := range 8 {
		if l.Slot(b>>i&1 == 1) {
			read |= 1 << i
		}
	}
	return read
}

// wholeByte is the quick way to make eight slots. It declines in the middle of
// a byte.
func (l *Line) wholeByte(b byte) (read byte, done bool) {
	if !l.announceByte() {
		return 0, false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.slots.Load()%8 != 0 || slices.ContainsFunc(l.devices, isSearching) {
		for i := range 8 {
			if l.slot(b>>i&1 == 1) {
				read |= 1 << i
			}
		}
		return read, true
	}
	l.beginByte()
	for _, d := range l.devices {
		b &= d.out
	}
	l.slots.Add(8)
	l.endByte(b)
	return l.readBack(b), true
}

func isSearching(d *device) bool { return d.phase == searching }

// announceByte reports whether a byte is about to begin, and tells the hook if
// so. The line is not locked, so that the hook may change it.
func (l *Line) announceByte() bool {
	slots := l.slots.Load()
	if slots%8 != 0 {
		return false
	}
	if hook := l.hook.Load(); hook != nil {
		(*hook)(Step{Byte: int(slots / 8)})
	}
	return true
}

func (l *Line) slot(level bool) bool {
	n := int((l.slots.Add(1) - 1) % 8)
	if n == 0 {
		l.beginByte()
	}
	for _, d := range l.devices {
		level = level && d.level(n)
	}
	for _, d := range l.devices {
		if isSearching(d) {
			d.searchSlot(level)
		}
	}
	if level {
		l.seen |= 1 << n
	}
	if n == 7 {
		l.endByte(l.seen)
	}
	return l.readBack(l.seen)>>n&1 == 1
}

func (l *Line) beginByte() {
	l.seen, l.flips = 0, l.drawFlips()
	for _, d := range l.devices {
		d.beginByte()
	}
}

func (l *Line) endByte(seen byte) {
	for _, d := range l.devices {
		d.endByte(seen)
	}
}
