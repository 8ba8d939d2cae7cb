package ds2780

import (
	"errors"
	"fmt"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// LockUser locks the user block for ever, if the EEPROM holds want.User.
func (d *Dev) LockUser(want Memory) error { return d.lock(userBlock, want.User[:]) }

// LockParams locks the parameter block for ever, if the EEPROM holds want.Params.
func (d *Dev) LockParams(want Memory) error { return d.lock(paramBlock, want.Params[:]) }

func (d *Dev) lock(b block, want []byte) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	before, err := d.verifyForLock(b, want)
	if err != nil {
		return d.chip.Wrap(fmt.Errorf("the %s was not locked: %w", b.name, err))
	}
	if before&b.lockBit != 0 {
		return nil
	}
	// Neither command is repeated, and none may come between them.
	if err = d.chip.Tx([]byte{cmdWrite, regEEPROM, bitLockArmed}, nil); err == nil {
		err = d.chip.Tx([]byte{cmdLock, byte(b.addr)}, nil)
	}
	_, _ = d.readControl() // its falling edge may be what starts the lock, as it does a copy
	clock.Pause(d.reads.Clock, copyTime)
	after, readErr := d.awaitIdle()
	switch newly := (after ^ before) & (bitUserLocked | bitParamsLocked); {
	case readErr != nil:
		return d.chip.Wrap(fmt.Errorf("the %s may or may not be locked; \"gaugebench eeprom dump\" shows which: %w", b.name, readErr))
	case newly == b.lockBit:
		return nil
	case newly != 0:
		return d.chip.Wrap(fault.Failedf("a garbled command locked the other block for ever; check its content, and the contacts"))
	case err == nil:
		err = errors.New("the chip ignored the command; check the contacts")
	}
	return d.chip.Wrap(fault.Hardwaref("the %s was not locked: %w", b.name, err))
}

// verifyForLock proves what the EEPROM holds, and returns the EEPROM register.
func (d *Dev) verifyForLock(b block, want []byte) (byte, error) {
	control, err := d.awaitIdle()
	if err != nil {
		return 0, err
	}
	var got []byte
	if control&b.lockBit != 0 {
		got, err = d.readBlock(b, nil) // its working copy cannot differ
	} else {
		got, err = d.recallProven(b, want)
	}
	if err != nil {
		return 0, err
	}
	if at := b.firstDifference(got, want); at >= 0 {
		return 0, fault.Failedf("byte %02X of the EEPROM holds %02X, not %02X; write the block first", b.addr+at, got[at], want[at])
	}
	// The two blocks' addresses differ in one bit.
	if d.reads.Noisy() && control&b.lockBit == 0 {
		return 0, fault.Hardwaref("the bus has shown faults, and a garbled lock cannot be undone; check the contacts and try again")
	}
	return control, nil
}
