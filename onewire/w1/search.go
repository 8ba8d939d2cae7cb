package w1

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

const (
	romSearch, romAlarmSearch = 0xF0, 0xEC

	romBits, familyBits = 64, 8
	adapterFamily       = 0x81 // the ID chip inside a DS9490R

	maxWalks    = 10 // tries to get the same answer twice
	maxSearches = 3  // fresh starts when chips come and go
	maxChips    = 256
)

// branches has bit n set where a chip still in the search has that value as ROM bit n.
type branches struct{ zero, one uint64 }

// along returns where chips went the way of path, and where the other way.
func (b branches) along(path uint64) (with, against uint64) {
	return b.zero&^path | b.one&path, b.zero&path | b.one&^path
}

// Search returns the address of every chip, or of those in alarm. It never
// returns part of a list. The ID chip of a DS9490R (family 81) is listed, but a
// bus with nothing else on it is empty, and gives a NoDevicesError.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) {
	kernelCmd, romCmd := cmdSearch, byte(romSearch)
	if alarmOnly {
		kernelCmd, romCmd = cmdAlarmSearch, romAlarmSearch
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for range maxSearches {
		if err := d.checkLine(); err != nil {
			return nil, err
		}
		// The kernel's list is quick to get, but one misread bit silently cuts it
		// short or adds a false ROM. It only serves to guess the paths.
		listed, err := d.exchange(command{code: kernelCmd})
		if err != nil {
			return nil, err
		}
		var guesses []uint64
		for ; len(listed) >= 8; listed = listed[8:] {
			guesses = append(guesses, native.Uint64(listed))
		}
		found, steady, err := d.walkTree(romCmd, guesses)
		if err != nil || steady {
			return found, err
		}
	}
	return nil, buserr.Garbled(d.String(), "chips keep coming and going during the search")
}

// fork is the first length bits of a path that some chip has taken.
type fork struct {
	path   uint64
	length int
}

func (f fork) mask() uint64 { return 1<<f.length - 1 }

// turnAt is the fork that leaves path at bit n.
func turnAt(path uint64, n int) fork {
	f := fork{length: n + 1}
	f.path = (path ^ 1<<n) & f.mask()
	return f
}

// walkTree follows every branch that a chip answers on. It is not steady if a
// branch ends before a sound ROM.
func (d *Dev) walkTree(romCmd byte, guesses []uint64) (found []onewire.Address, steady bool, err error) {
	for forks := []fork{{}}; len(forks) > 0; {
		f := forks[len(forks)-1]
		forks = forks[:len(forks)-1]
		path := f.path
		if i := slices.IndexFunc(guesses, func(rom uint64) bool { return rom&f.mask() == f.path }); i >= 0 {
			path = guesses[i]
		}
		seen, err := d.confirmedWalk(romCmd, path, romBits)
		if err != nil {
			return nil, false, err
		}
		if seen == (branches{}) && f.length == 0 {
			return nil, romCmd == romAlarmSearch, nil
		}
		with, against := seen.along(path)
		reached := bits.TrailingZeros64(^with)
		if reached < f.length || reached < romBits && against>>reached&1 == 0 {
			return nil, false, nil
		}
		for n := f.length; n <= min(reached, romBits-1); n++ {
			if against>>n&1 == 1 {
				forks = append(forks, turnAt(path, n))
			}
		}
		if reached == romBits {
			// A ROM of all zeros has a good CRC.
			if path == 0 || !onewire.CheckCRC(binary.LittleEndian.AppendUint64(nil, path)) {
				return nil, false, buserr.Garbled(d.String(), "the search read %016X, which is no chip's ROM", path)
			}
			found = append(found, onewire.Address(path))
		}
		if len(found)+len(forks) > maxChips {
			return nil, false, buserr.Garbled(d.String(), "the search finds more than %d chips", maxChips)
		}
	}
	return found, true, nil
}

// checkLine makes sure that the line is not held low, and that something other
// than the adapter's own ID chip is on it.
func (d *Dev) checkLine() error {
	seen, err := d.confirmedWalk(romSearch, adapterFamily, familyBits)
	if _, others := seen.along(adapterFamily); err == nil && others == 0 {
		return buserr.NoDevices(d.String())
	}
	return err
}

// confirmedWalk makes the first length steps of a ROM search along path, until
// it has had the same answer twice. The whole path is sent at once, because the
// kernel may use the bus between messages.
func (d *Dev) confirmedWalk(romCmd byte, path uint64, length int) (branches, error) {
	slots := make([]byte, length*3/8) // for each bit: read, read its complement, choose
	for i := range length * 3 {
		if i%3 < 2 || path>>(i/3)&1 == 1 {
			slots[i/8] |= 1 << (i % 8)
		}
	}
	var answers []branches
	for range maxWalks {
		got, err := d.exchange(command{code: cmdReset}, command{cmdWrite, []byte{romCmd}}, command{cmdTouch, slots})
		if err != nil {
			return branches{}, err
		}
		// Chips leave the choosing slots alone, so they show a one that was sent.
		if path != 0 && allAre(got, 0) {
			return branches{}, buserr.Shorted(d.String())
		}
		low := func(i int) uint64 { return uint64(^got[i/8] >> (i % 8) & 1) }
		var seen branches
		for n := range length {
			seen.zero |= low(3*n) << n
			seen.one |= low(3*n+1) << n
		}
		if slices.Contains(answers, seen) {
			return seen, nil
		}
		answers = append(answers, seen)
	}
	return branches{}, buserr.Garbled(d.String(), "the search gives a different answer every time")
}
