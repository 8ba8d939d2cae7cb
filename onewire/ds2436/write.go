package ds2436

import (
	"bytes"
	"fmt"

	"github.com/gaugebench/gaugebench/internal/fault"
)

const (
	// attempts bounds each stage of a write, so that a bounce is ridden out
	// and a worn cell is not hammered.
	attempts = 3
	// maxCycleSteps is a tenth of the EEPROM's endurance.
	maxCycleSteps = 5000

	checkSupply = "check the contacts, and that the cell gives the chip at least 2.4 V"
)

// CheckChange returns the error with which Write would refuse to change m to
// want, or nil.
func (m *Memory) CheckChange(want Memory) error {
	steps := want.Cycles
	if want.Cycles >= m.Cycles {
		steps -= m.Cycles
	}
	switch {
	case m.Locked && want.Locked && m.Page1 != want.Page1:
		return fault.Failedf("page 1 is locked and differs from what is wanted, so nothing was written; unlock it first")
	case want.Cycles < 0 || want.Cycles > MaxCycles:
		return fault.Inputf("the cycle counter cannot hold %d, so nothing was written; it counts from 0 to %d", want.Cycles, MaxCycles)
	case steps > maxCycleSteps:
		return fault.Inputf("the counter only counts up by one, and %d steps would wear its EEPROM, so nothing was written; the most is %d", steps, maxCycleSteps)
	}
	return nil
}

// Write changes the chip from stored, which Stored has just returned, to want.
// Only what differs costs an EEPROM cycle. A page is written, read back,
// copied, recalled and compared, and the lock closes only after that. The
// counter is stepped up to want.Cycles, from zero if it is higher now. The
// manufacturer ID cannot be changed. An error says what state the chip was left in.
//
// Save stored somewhere first: a power cut during a copy can spoil the page.
func (d *Dev) Write(stored, want Memory) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := stored.CheckChange(want); err != nil {
		return d.chip.Wrap(err)
	}
	want.ManufacturerID = stored.ManufacturerID
	var done string
	for _, step := range []struct {
		name   string
		needed bool
		run    func() error
	}{
		{"the unlock", stored.Locked && !want.Locked, func() error { return d.setLock(false) }},
		{"page 1", stored.Page1 != want.Page1, func() error { return d.writePage(pages[0], want.Page1[:]) }},
		{"page 2", stored.Page2 != want.Page2, func() error { return d.writePage(pages[1], want.Page2[:]) }},
		{"the lock", !stored.Locked && want.Locked, func() error { return d.setLock(true) }},
		{"the counter", stored.Cycles != want.Cycles, func() error { return d.setCycles(stored.Cycles, want.Cycles) }},
		// A power cut that the steps above rode out has emptied the SRAM.
		{"page 3", stored != want, func() error { return d.keepPage(pages[2], want.Page3[:]) }},
	} {
		if !step.needed {
			continue
		}
		if err := step.run(); err != nil {
			return d.chip.Wrap(fmt.Errorf("%s%w", done, err))
		}
		done += step.name + " is done and verified; "
	}
	return nil
}

// keepPage writes a page unless it already holds want.
func (d *Dev) keepPage(p page, want []byte) error {
	got := bytes.Clone(want)
	if err := d.recallProven(p, got); err != nil {
		return fmt.Errorf("page %d could not be read, and was not written: %w", p.number, err)
	}
	if bytes.Equal(got, want) {
		return nil
	}
	return d.writePage(p, want)
}

func (d *Dev) writePage(p page, want []byte) error {
	got := make([]byte, len(want))
	for attempt := range attempts {
		err := d.fillScratchpad(p, want)
		if err != nil && attempt == 0 {
			return fmt.Errorf("page %d was not written, and is unchanged: %w", p.number, err)
		}
		if err == nil {
			_, err = d.program(p.copy)
		}
		if err == nil {
			copy(got, want)
			err = d.recallProven(p, got)
		}
		if err != nil {
			return fmt.Errorf("the write of page %d could not be verified: %w. The page may hold the old bytes, the new or a mix: do not use the pack until a new write succeeds", p.number, err)
		}
		if bytes.Equal(got, want) {
			return nil
		}
	}
	return d.refused("page %d holds %X, not %X", p.number, got, want)
}

// program sends a command that changes the memory, exactly once, and returns
// the state of the lock when the chip is idle again.
func (d *Dev) program(command byte) (locked bool, err error) {
	// An error leaves open whether the chip heard. Only reading back tells.
	_ = d.start(command)
	return d.awaitIdle()
}

// refused reports a change that did not take. It blames the chip only on a clean bus.
func (d *Dev) refused(format string, a ...any) error {
	kind := fault.Failed
	if d.reads.Noisy() {
		kind = fault.Hardware
	}
	return fault.As(kind, fmt.Errorf("after %d tries, %s; %s, else replace the chip", attempts, fmt.Sprintf(format, a...), checkSupply))
}

func (d *Dev) setLock(want bool) error {
	command, unwanted := byte(cmdUnlock), "locked"
	if want {
		command, unwanted = cmdLock, "unlocked"
	}
	for range attempts {
		locked, err := d.program(command)
		if err != nil {
			return fmt.Errorf("page 1 may still be %s: %w", unwanted, err)
		}
		if locked == want {
			return nil
		}
	}
	return d.refused("page 1 is still %s", unwanted)
}

func (d *Dev) setCycles(now, want int) error {
	for now != want {
		command, next := byte(cmdIncrementCycles), now+1
		if now > want {
			command, next = cmdResetCycles, 0
		}
		if err := d.stepCycles(command, now, next); err != nil {
			return err
		}
		now = next
	}
	return nil
}

// stepCycles repeats its command only when the counter shows that the last
// one was lost, so an increment is never doubled.
func (d *Dev) stepCycles(command byte, from, to int) error {
	for range attempts {
		var got uint16
		_, err := d.program(command)
		if err == nil {
			got, err = d.readWord(regCycles)
		}
		switch {
		case err != nil:
			return fmt.Errorf("the counter may hold %d or %d: %w", from, to, err)
		case int(got) == to:
			return nil
		case int(got) != from:
			return fault.Hardwaref("the counter went from %d to %d, not to %d; %s", from, got, to, checkSupply)
		}
	}
	return d.refused("the counter holds %d, not %d", from, to)
}
