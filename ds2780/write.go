package ds2780

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// attempts bounds each stage of a write, so that a bounce is ridden out and a
// worn cell is not hammered.
const attempts = 3

// Write changes the EEPROM from stored, which Stored has just returned, to
// want. A block that does not differ is left alone. One that does is written,
// read back, copied, recalled and compared. An error says what state the chip
// was left in. Locks and the factory gain cannot be changed this way.
//
// Save stored somewhere first: a power cut during the copy can spoil the block.
func (d *Dev) Write(stored, want Memory) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	copy(want.Params[paramBlock.writable:], stored.Params[paramBlock.writable:])
	type change struct {
		block
		from, to []byte
		locked   bool
	}
	var changes []change
	for _, c := range []change{
		{userBlock, stored.User[:], want.User[:], stored.UserLocked},
		{paramBlock, stored.Params[:], want.Params[:], stored.ParamsLocked},
	} {
		if c.firstDifference(c.from, c.to) < 0 {
			continue
		}
		if c.locked {
			return d.chip.Wrap(fault.Failedf("the %s is locked for ever and differs from what is wanted; nothing was written, and only a new chip can take these values", c.name))
		}
		changes = append(changes, c)
	}
	for i, c := range changes {
		if err := d.writeBlock(c.block, c.to); err != nil {
			if i > 0 {
				err = fmt.Errorf("the %s was written and verified, but %w", changes[0].name, err)
			}
			return d.chip.Wrap(err)
		}
	}
	return nil
}

func (d *Dev) writeBlock(b block, want []byte) error {
	var got []byte
	for attempt := range attempts {
		if err := d.fillShadow(b, want); err != nil {
			if attempt > 0 {
				return unverified(b, err)
			}
			return d.abandon(b, err)
		}
		err := d.commit(b)
		if err == nil {
			got, err = d.recallProven(b, want)
		}
		if err != nil {
			return unverified(b, err)
		}
		if b.firstDifference(got, want) < 0 {
			return nil
		}
	}
	at := b.firstDifference(got, want)
	if d.reads.Noisy() {
		return unverified(b, fault.Hardwaref("byte %02X holds %02X, not %02X, and the contact is poor", b.addr+at, got[at], want[at]))
	}
	return fault.Failedf("after %d copies, byte %02X of the EEPROM holds %02X, not %02X, so the %s is wrong; check that the cell gives the chip at least 2.5 V, else replace the chip",
		attempts, b.addr+at, got[at], want[at], b.name)
}

func unverified(b block, err error) error {
	return fmt.Errorf("the write of the %s could not be verified: %w. The EEPROM may hold the old values, the new or a mix: do not use the pack until a new write succeeds", b.name, err)
}

// abandon gives up before the copy, and puts the working copy back if it can.
func (d *Dev) abandon(b block, cause error) error {
	_ = d.send(cmdRecall, byte(b.addr)) // unproven, so the message does not rely on it
	return fmt.Errorf("the %s was not written: %w. The EEPROM is unchanged, but the chip may work with part of the new values until it is written again or loses power", b.name, cause)
}

// fillShadow writes the working copy and reads all of it back, since Copy
// takes the whole block.
func (d *Dev) fillShadow(b block, want []byte) error {
	var got []byte
	for range attempts {
		err := d.send(cmdWrite, byte(b.addr), want[:b.writable]...)
		if err == nil {
			got, err = d.readBlock(b, nil)
		}
		if err != nil || b.firstDifference(got, want) < 0 {
			return err
		}
	}
	at := b.firstDifference(got, want)
	return fault.Hardwaref("byte %02X reads back as %02X, not %02X; check the contacts", b.addr+at, got[at], want[at])
}

func (d *Dev) commit(b block) error {
	if err := d.send(cmdCopy, byte(b.addr)); err != nil {
		return err
	}
	// The copy starts only at the next falling edge, which this read's reset gives.
	if _, err := d.readControl(); err != nil {
		return err
	}
	clock.Pause(d.reads.Clock, copyTime)
	_, err := d.awaitIdle()
	return err
}

// recallProven returns what the EEPROM holds. A chip that missed both Copy and
// Recall would show the right bytes from its working copy alone. So one bit of
// the working copy is spoilt first: when that is gone, the recall took place.
func (d *Dev) recallProven(b block, want []byte) ([]byte, error) {
	spoilt := bytes.Clone(want)
	spoilt[b.scratch] ^= 1
	var got []byte
	for range attempts {
		err := d.send(cmdWrite, byte(b.addr+b.scratch), spoilt[b.scratch])
		if err == nil {
			got, err = d.readBlock(b, nil)
		}
		if err != nil {
			return nil, err
		}
		if got[b.scratch] != spoilt[b.scratch] {
			continue
		}
		if err = d.send(cmdRecall, byte(b.addr)); err == nil {
			got, err = d.readBlock(b, nil)
		}
		if err != nil || b.firstDifference(got, spoilt) >= 0 {
			return got, err
		}
	}
	if b.firstDifference(got, spoilt) < 0 {
		return got, nil // the EEPROM may really hold that, and it is a mismatch either way
	}
	return nil, fault.As(fault.Hardware, errors.New("the chip ignores commands; check the contacts"))
}
