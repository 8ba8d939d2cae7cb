package pages

import (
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

// unfinished returns nil if the last write came to its end.
func (w Writer) unfinished(found ds2436.Memory) (*unfinished, error) {
	var j journal
	if exists, err := w.store().Unfinished(&j); !exists || err != nil {
		return nil, err
	}
	path := w.store().Journal()
	old, err := j.memory(path)
	if err != nil {
		return nil, err
	}
	wanted, err := j.Wanted.memory(path)
	return &unfinished{old, wanted, found}, err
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
