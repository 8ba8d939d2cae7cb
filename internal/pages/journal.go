package pages

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// journal is a backup that also holds what the write was meant to store. Its
// file exists only while a write is unfinished.
type journal struct {
	Backup
	Wanted Image `json:"wanted"`
}

// unfinished is a write that was cut short, and what the chip holds after it.
type unfinished struct{ old, wanted, found ds2436.Memory }

func (w Writer) journalPath() string { return filepath.Join(w.dir(), w.rom()+"_unfinished.json") }

// unfinished returns nil if the last write came to its end.
func (w Writer) unfinished(found ds2436.Memory) (*unfinished, error) {
	path := w.journalPath()
	if _, err := os.Stat(path); err != nil {
		return nil, nil //nolint:nilerr // no journal, so no unfinished write
	}
	var j journal
	if err := safefile.ReadJSON(path, "write journal", backupFormat, &j); err != nil {
		return nil, err
	}
	old, err := j.memory(path)
	if err != nil {
		return nil, err
	}
	wanted, err := j.Wanted.memory(path)
	return &unfinished{old, wanted, found}, err
}

func (w Writer) finish() error {
	if err := os.Remove(w.journalPath()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return safefile.CannotSave(w.journalPath(), err)
	}
	return nil
}

// mend returns m with any torn EEPROM page put back. A page that is wholly new stays.
func (u *unfinished) mend(m ds2436.Memory) ds2436.Memory {
	if u == nil {
		return m
	}
	if m.Page1 != u.wanted.Page1 && !m.Locked {
		m.Page1 = u.old.Page1
	}
	if m.Page2 != u.wanted.Page2 {
		m.Page2 = u.old.Page2
	}
	return m
}

// counted reports that the write was an increment, and that it reached the chip.
func (u *unfinished) counted() bool {
	return u != nil && u.wanted.Cycles == u.old.Cycles+1 && u.found.Cycles == u.wanted.Cycles
}
