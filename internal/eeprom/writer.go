package eeprom

import (
	"errors"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/backup"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// ErrDeclined is returned by a Confirm function when the user says no.
var ErrDeclined = fault.As(fault.Interrupted, errors.New("cancelled; nothing was written"))

// Edit turns what a chip holds into what it should hold.
type Edit func(*ds2780.Memory) error

// Writer changes one gauge's EEPROM.
type Writer struct {
	Gauge     *ds2780.Dev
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
	// Repaired reports that an earlier write had not finished, and that the
	// values which it had to keep were taken from its backup.
	Repaired bool `json:"repaired"`

	Before, After ds2780.Memory `json:"-"`
	intact        ds2780.Memory // Before, with any torn block put back
}

// Read returns what the EEPROM holds. A dry run gets the chip's working copy
// instead, because even a recall can change the chip.
func (w Writer) Read() (ds2780.Memory, error) {
	if w.DryRun {
		return w.Gauge.Shadow()
	}
	return w.Gauge.Stored()
}

// Plan works out what Apply would change, and writes nothing.
func (w Writer) Plan(edit Edit) (Result, error) {
	stored, err := w.Read()
	if err != nil {
		return Result{}, err
	}
	r := Result{Before: stored, After: stored}
	if r.Repaired, err = w.mend(&r.After); err != nil {
		return Result{}, err
	}
	r.intact = r.After
	if err := edit(&r.After); err != nil {
		return Result{}, err
	}
	r.Differences = Diff(stored, r.After)
	return r, nil
}

// Apply makes the EEPROM hold what edit wants.
func (w Writer) Apply(edit Edit) (Result, error) {
	r, err := w.Plan(edit)
	if err != nil || w.DryRun {
		return r, err
	}
	if len(r.Differences) == 0 {
		r.Verified = true
		return r, w.store().Finish()
	}
	if r.Before.UserLocked && r.Before.User != r.After.User || r.Before.ParamsLocked && paramsDiffer(r.Before, r.After) {
		return r, w.Gauge.Write(r.Before, r.After) // which refuses, and says why
	}
	if w.Confirm != nil {
		if err := w.Confirm(DiffTable(r.Differences)); err != nil {
			return r, err
		}
	}
	h := backup.NewHeader(w.Gauge.ROM(), w.Clock, w.Simulated)
	r.Backup, err = w.store().Guard(h.Saved, newBackup(h, r.Before), journal{newBackup(h, r.intact), newBackup(h, r.After)},
		func() error { return w.Gauge.Write(r.Before, r.After) })
	if err != nil {
		return r, err
	}
	r.Changed, r.Verified = true, true
	return r, w.store().Finish()
}

func (w Writer) store() backup.Store { return backup.Store{DataDir: w.DataDir, ROM: w.Gauge.ROM()} }

// paramsDiffer ignores the undefined bits, as the driver does.
func paramsDiffer(a, b ds2780.Memory) bool {
	return len(Diff(ds2780.Memory{Params: a.Params}, ds2780.Memory{Params: b.Params})) > 0
}

// mend puts back into m a block that an unfinished write tore, so that the
// calibration survives a power cut during the copy. A block that is wholly
// old or wholly new is sound, and stays.
func (w Writer) mend(m *ds2780.Memory) (bool, error) {
	var j journal
	if found, err := w.store().Unfinished(&j); !found || err != nil {
		return false, err
	}
	old, err := j.memory(w.store().Journal())
	if err != nil {
		return false, err
	}
	wanted, err := j.Wanted.memory(w.store().Journal())
	if err != nil {
		return false, err
	}
	found := *m
	if m.User != wanted.User && !m.UserLocked {
		m.User = old.User
	}
	if paramsDiffer(*m, wanted) && !m.ParamsLocked {
		m.Params = old.Params
	}
	return len(Diff(found, *m)) > 0, nil
}

// journal is a backup that also holds what the write was meant to store.
type journal struct {
	Backup
	Wanted Backup `json:"wanted"`
}
