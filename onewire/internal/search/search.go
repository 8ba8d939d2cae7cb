// Package search finds the chips on a bus, for masters that walk the tree of
// ROMs under the host's control. It believes nothing that it has seen only once.
package search

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

// ROMBits is the depth of the tree.
const ROMBits = 64

const (
	cmdSearchROM   = 0xF0
	cmdAlarmSearch = 0xEC

	crcShift = 56

	maxPasses   = 10 // tries to find one chip
	maxSearches = 3  // fresh starts when chips come and go
)

// Pass is one walk from the root of the tree of ROMs to a leaf. Bit n of each
// field belongs to ROM bit n.
type Pass struct {
	ROM       uint64 // the branches taken; one where no chip answered
	Conflicts uint64 // where chips went both ways, or none answered
}

// unanswered is a pass in which no chip took part.
var unanswered = Pass{ROM: math.MaxUint64, Conflicts: math.MaxUint64}

// Note records level n: the bit and the complement that were read, and the
// branch that was then taken.
func (p *Pass) Note(n int, bit, complement, taken bool) {
	if bit == complement {
		p.Conflicts |= 1 << n
	}
	if taken {
		p.ROM |= 1 << n
	}
}

// Master is what a search needs of a driver.
type Master struct {
	Name string
	// Reset sends a reset pulse and requires a presence pulse.
	Reset func() error
	// Walk sends cmd and makes one pass, following path at conflicts.
	Walk func(cmd byte, path uint64) (Pass, error)
}

// Search returns the address of every chip, or of those in alarm, and never
// part of a list. The caller holds the bus throughout.
func (m Master) Search(alarmOnly bool) ([]onewire.Address, error) {
	cmd := byte(cmdSearchROM)
	if alarmOnly {
		cmd = cmdAlarmSearch
	}
	for range maxSearches {
		if found, steady, err := m.walkTree(cmd); steady || err != nil {
			return found, err
		}
	}
	return nil, buserr.Garbled(m.Name, "chips keep coming and going during the search")
}

// walkTree visits every leaf. It is not steady if a branch that one pass saw is
// missing in the next.
func (m Master) walkTree(cmd byte) (found []onewire.Address, steady bool, err error) {
	var path, known uint64 // the branches to take, and which of them must exist
	for {
		p, err := m.confirmedPass(cmd, path)
		switch {
		case err != nil:
			return nil, false, err
		case p == unanswered:
			return nil, len(found) == 0, nil
		case p.ROM&known != path:
			return nil, false, nil
		}
		found = append(found, onewire.Address(p.ROM))

		unexplored := p.Conflicts &^ p.ROM
		if unexplored == 0 {
			return found, true, nil
		}
		turn := uint64(1) << (bits.Len64(unexplored) - 1)
		path, known = p.ROM&(turn-1)|turn, turn|(turn-1)
	}
}

// confirmedPass repeats a pass until it has given the same sound result twice.
// The CRC covers only the ROM: a misread conflict would hide chips unnoticed.
func (m Master) confirmedPass(cmd byte, path uint64) (Pass, error) {
	var seen []Pass
	var lastErr error
	for range maxPasses {
		if err := m.Reset(); err != nil {
			return Pass{}, err
		}
		p, err := m.Walk(cmd, path)
		if err == nil && (p != unanswered || cmd != cmdAlarmSearch) {
			err = m.checkPass(p)
		}
		switch {
		case buserr.IsRetryable(err):
			lastErr = err
		case err != nil:
			return Pass{}, err
		case slices.Contains(seen, p):
			return p, nil
		default:
			seen = append(seen, p)
		}
	}
	if lastErr == nil {
		lastErr = buserr.Garbled(m.Name, "the search gives a different answer every time")
	}
	return Pass{}, lastErr
}

func (m Master) checkPass(p Pass) error {
	rom := binary.LittleEndian.AppendUint64(nil, p.ROM)
	switch {
	case p.ROM == 0: // its CRC is good
		return buserr.Garbled(m.Name, "the search read a ROM of all zeros, so something holds the line low")
	case p.Conflicts>>crcShift != 0: // real chips cannot differ in the CRC alone
		return buserr.Garbled(m.Name, "a chip answered the reset but not the whole search")
	case !onewire.CheckCRC(rom):
		return buserr.Garbled(m.Name, "the search read ROM % X, whose CRC is wrong", rom)
	}
	return nil
}
