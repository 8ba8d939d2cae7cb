package runlog

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gaugebench/gaugebench/internal/safefile"
)

// Entry is as much of a run as it takes to find it.
type Entry struct {
	Dir, Name, Cell, ROM, Station, Reason string
	Origin                                Origin
	Started                               time.Time
	// Outcome is empty for a folder that cannot be read as a run. Reason then says why.
	Outcome Outcome
}

// List returns the runs in a folder, the newest first. The folder may be missing.
func List(parent string) ([]Entry, error) {
	folders, err := os.ReadDir(parent)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, safefile.CannotRead(parent, err)
	}
	var entries []Entry
	for _, folder := range slices.Backward(folders) {
		if folder.Type().IsRegular() {
			continue
		}
		e := Entry{Dir: filepath.Join(parent, folder.Name()), Name: folder.Name()}
		if run, err := Open(e.Dir); err != nil {
			e.Reason = err.Error()
		} else {
			m := &run.Manifest
			e = Entry{e.Dir, m.Name, m.Cell, m.ROM, m.Station, m.Reason, m.Origin, m.Started, m.Outcome}
		}
		entries = append(entries, e)
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return b.Started.Compare(a.Started) })
	return entries, nil
}
