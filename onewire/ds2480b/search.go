package ds2480b

import (
	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/internal/search"
)

// The accelerator takes and gives two bits for each ROM bit.
const blockBytes = 16

// Search returns the address of every chip, or of those in alarm. On an empty
// bus it returns a NoDevicesError. It never returns part of a list.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return search.Master{Name: d.String(), Reset: d.reset, Walk: d.acceleratedPass}.Search(alarmOnly)
}

// acceleratedPass has the adapter walk the tree, following path at conflicts.
func (d *Dev) acceleratedPass(cmd byte, path uint64) (search.Pass, error) {
	// Only odd bits are set, so no byte of the block needs doubling.
	var block [blockBytes]byte
	for n := range search.ROMBits {
		block[n/4] |= byte(path>>n&1) << (n%4*2 + 1)
	}
	d.request = append(d.request[:0], cmdDataMode, cmd, cmdCommandMode, cmdAcceleratorOn, cmdDataMode)
	d.request = append(d.request, block[:]...)
	d.request = append(d.request, cmdCommandMode, cmdAcceleratorOff)

	reply, err := d.exchange(1 + blockBytes)
	if err != nil {
		return search.Pass{}, err
	}
	if err := d.checkEcho([]byte{cmd}, reply[:1]); err != nil {
		return search.Pass{}, err
	}
	var p search.Pass
	for n := range search.ROMBits {
		pair := uint64(reply[1+n/4] >> (n % 4 * 2))
		p.Conflicts |= (pair & 1) << n
		p.ROM |= (pair >> 1 & 1) << n
	}
	return p, nil
}
