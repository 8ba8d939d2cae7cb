// Package pages changes a DS2436's memory by the safety rules: it shows the
// difference, saves a backup, writes only what differs, and repairs what an
// interrupted write left behind.
package pages

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gaugebench/gaugebench/internal/backup"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// Writer changes one DS2436.
type Writer struct {
	Chip      *ds2436.Dev
	DataDir   string // backups go in its "backups" folder
	Clock     clock.Clock
	Simulated bool
	DryRun    bool
	// Confirm is shown the differences before a write, and stops it with an
	// error. Nil agrees.
	Confirm func(difference string) error
}

// Result says what a write did.
type Result struct {
	Changed     bool         `json:"changed"`
	Verified    bool         `json:"verified"`
	Backup      string       `json:"backup"` // empty when nothing was written
	Differences []Difference `json:"differences"`
	// Repaired reports that an earlier write had not finished, and that this
	// one took up what it left.
	Repaired bool `json:"repaired"`

	Before, After ds2436.Memory `json:"-"`
}

// Read returns what the chip holds. A dry run leaves even the scratchpads unwritten.
func (w Writer) Read() (ds2436.Memory, error) {
	if w.DryRun {
		return w.Chip.Peek()
	}
	return w.Chip.Stored()
}

// WritePages makes each page, by its number from 1 to 3, hold the given bytes
// followed by zeros.
func (w Writer) WritePages(data map[int][]byte) (Result, error) {
	return w.apply(func(m *ds2436.Memory, _ *unfinished) error {
		for _, number := range slices.Sorted(maps.Keys(data)) {
			size, err := Size(number)
			if err != nil {
				return err
			}
			if len(data[number]) > size {
				return fault.Inputf("%d bytes do not fit page %d; it holds %d", len(data[number]), number, size)
			}
			clear(m.Page(number))
			copy(m.Page(number), data[number])
		}
		return nil
	})
}

// SetLock locks or unlocks page 1. It does not lock a page whose last write failed.
func (w Writer) SetLock(locked bool) (Result, error) {
	return w.apply(func(m *ds2436.Memory, u *unfinished) error {
		if locked && !m.Locked && u != nil && u.found.Page1 != u.wanted.Page1 {
			return fault.Failedf("%v: the last write of page 1 did not finish, so it was not locked; write or restore the page first", w.Chip)
		}
		m.Locked = locked
		return nil
	})
}

// Increment adds one to the cycle counter. After an increment that reached the
// chip but ended in an error, it only confirms that one.
func (w Writer) Increment() (Result, error) {
	return w.apply(func(m *ds2436.Memory, u *unfinished) error {
		if !u.counted() {
			m.Cycles++
		}
		return nil
	})
}

// ResetCycles sets the cycle counter to zero.
func (w Writer) ResetCycles() (Result, error) {
	return w.apply(func(m *ds2436.Memory, _ *unfinished) error {
		m.Cycles = 0
		return nil
	})
}

// Restore writes back the pages from a backup file of this chip, and if asked
// its cycle count. The lock stays as it is.
func (w Writer) Restore(path string, cycles bool) (Result, error) {
	b, from, err := LoadBackup(path)
	if err != nil {
		return Result{}, err
	}
	if !b.IsOf(w.Chip.ROM()) {
		return Result{}, fault.Inputf("%s is a backup of %.40q, not of %v; choose a backup of this chip", path, b.ROM, w.Chip)
	}
	return w.apply(func(m *ds2436.Memory, _ *unfinished) error {
		m.Page1, m.Page2, m.Page3 = from.Page1, from.Page2, from.Page3
		if cycles {
			m.Cycles = from.Cycles
		}
		return nil
	})
}

func (w Writer) apply(edit func(*ds2436.Memory, *unfinished) error) (Result, error) {
	stored, err := w.Read()
	if err != nil {
		return Result{}, err
	}
	earlier, err := w.unfinished(stored)
	if err != nil {
		return Result{}, err
	}
	intact := earlier.mend(stored)
	r := Result{Before: stored, After: intact, Repaired: intact != stored || earlier.counted()}
	if err := edit(&r.After, earlier); err != nil {
		return Result{}, err
	}
	r.Differences = Diff(stored, r.After)
	if err := stored.CheckChange(r.After); err != nil {
		return r, fmt.Errorf("%v: %w", w.Chip, err)
	}
	if w.DryRun {
		return r, nil
	}
	if len(r.Differences) > 0 {
		if r.Backup, err = w.write(r, intact); err != nil {
			return r, err
		}
		r.Changed = true
	}
	r.Verified = true
	return r, w.store().Finish()
}

// write carries out a plan. intact is r.Before with any torn page put back.
func (w Writer) write(r Result, intact ds2436.Memory) (backupPath string, err error) {
	if w.Confirm != nil {
		if err := w.Confirm(DiffTable(r.Differences)); err != nil {
			return "", err
		}
	}
	h := backup.NewHeader(w.Chip.ROM(), w.Clock, w.Simulated)
	return w.store().Guard(h.Saved, Backup{h, NewImage(r.Before)}, journal{Backup{h, NewImage(intact)}, NewImage(r.After)},
		func() error { return w.Chip.Write(r.Before, r.After) })
}

func (w Writer) store() backup.Store { return backup.Store{DataDir: w.DataDir, ROM: w.Chip.ROM()} }
