package ds2480b

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

const (
	romBits    = 64
	crcShift   = 56
	blockBytes = 16 // the accelerator takes and gives two bits for each ROM bit

	maxPasses   = 10 // tries to find one chip
	maxSearches = 3  // fresh starts when chips come and go
)

// pass is one walk from the root of the tree of ROMs to a leaf. Bit n of each
// field belongs to ROM bit n.
type pass struct {
	rom       uint64
	conflicts uint64 // where chips went both ways, or none answered
}

// unanswered is a pass in which no chip took part.
var unanswered = pass{rom: math.MaxUint64, conflicts: math.MaxUint64}

// Search returns the address of every chip, or of those in alarm. On an empty
// bus it returns a NoDevicesError. It never returns part of a list.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) {
	cmd := byte(cmdSearchROM)
	if alarmOnly {
		cmd = cmdAlarmSearch
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for range maxSearches {
		if found, steady, err := d.walkTree(cmd); steady || err != nil {
			return found, err
		}
	}
	return nil, buserr.Garbled(d.String(), "chips keep coming and going during the search")
}

// walkTree visits every leaf. It is not steady if a branch that one pass saw is
// missing in the next.
func (d *Dev) walkTree(cmd byte) (found []onewire.Address, steady bool, err error) {
	var path, known uint64 // the branches to take, and which of them must exist
	for {
		p, err := d.confirmedPass(cmd, path)
		switch {
		case err != nil:
			return nil, false, err
		case p == unanswered:
			return nil, len(found) == 0, nil
		case p.rom&known != path:
			return nil, false, nil
		}
		found = append(found, onewire.Address(p.rom))

		unexplored := p.conflicts &^ p.rom
		if unexplored == 0 {
			return found, true, nil
		}
		turn := uint64(1) << (bits.Len64(unexplored) - 1)
		path, known = p.rom&(turn-1)|turn, turn|(turn-1)
	}
}

// confirmedPass repeats a pass until it has given the same sound result twice.
// The CRC covers only the ROM: a misread conflict would hide chips unnoticed.
func (d *Dev) confirmedPass(cmd byte, path uint64) (pass, error) {
	var seen []pass
	var lastErr error
	for range maxPasses {
		if err := d.reset(); err != nil {
			return pass{}, err
		}
		p, err := d.acceleratedPass(cmd, path)
		if err == nil && (p != unanswered || cmd != cmdAlarmSearch) {
			err = d.checkPass(p)
		}
		switch {
		case isRetryable(err):
			lastErr = err
		case err != nil:
			return pass{}, err
		case slices.Contains(seen, p):
			return p, nil
		default:
			seen = append(seen, p)
		}
	}
	if lastErr == nil {
		lastErr = buserr.Garbled(d.String(), "the search gives a different answer every time")
	}
	return pass{}, lastErr
}

func (d *Dev) checkPass(p pass) error {
	rom := binary.LittleEndian.AppendUint64(nil, p.rom)
	switch {
	case p.rom == 0: // its CRC is good
		return buserr.Garbled(d.String(), "the search read a ROM of all zeros, so something holds the line low")
	case p.conflicts>>crcShift != 0: // real chips cannot differ in the CRC alone
		return buserr.Garbled(d.String(), "a chip answered the reset but not the whole search")
	case !onewire.CheckCRC(rom):
		return buserr.Garbled(d.String(), "the search read ROM % X, whose CRC is wrong", rom)
	}
	return nil
}

// acceleratedPass has the adapter walk the tree, following path at conflicts.
func (d *Dev) acceleratedPass(cmd byte, path uint64) (pass, error) {
	// Only odd bits are set, so no byte of the block needs doubling.
	var block [blockBytes]byte
	for n := range romBits {
		block[n/4] |= byte(path>>n&1) << (n%4*2 + 1)
	}
	d.request = append(d.request[:0], cmdDataMode, cmd, cmdCommandMode, cmdAcceleratorOn, cmdDataMode)
	d.request = append(d.request, block[:]...)
	d.request = append(d.request, cmdCommandMode, cmdAcceleratorOff)

	reply, err := d.exchange(1 + blockBytes)
	if err != nil {
		return pass{}, err
	}
	if err := d.checkEcho([]byte{cmd}, reply[:1]); err != nil {
		return pass{}, err
	}
	var p pass
	for n := range romBits {
		pair := uint64(reply[1+n/4] >> (n % 4 * 2))
		p.conflicts |= (pair & 1) << n
		p.rom |= (pair >> 1 & 1) << n
	}
	return p, nil
}
