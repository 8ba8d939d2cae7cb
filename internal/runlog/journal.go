package runlog

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gaugebench/gaugebench/internal/safefile"
)

// entry is a line of the journal: the newest step and the newest discharge,
// each with its number from 1. Saving the whole manifest at every step would
// take ever longer as a run goes on.
type entry struct {
	Steps      int        `json:"step_number"`
	Step       Step       `json:"step"`
	Discharges int        `json:"discharge_number,omitempty"`
	Discharge  *Discharge `json:"discharge,omitempty"`
}

// Journal notes the manifest's newest step and discharge.
func (w *Writer) Journal(m *Manifest) error {
	path := filepath.Join(w.dir, JournalFile)
	e := entry{Steps: len(m.Steps), Step: m.Steps[len(m.Steps)-1], Discharges: len(m.Discharges)}
	if e.Discharges > 0 {
		e.Discharge = &m.Discharges[e.Discharges-1]
	}
	var err error
	if w.journal == nil {
		w.journal, err = os.OpenFile(path, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o644)
	}
	if err == nil {
		err = json.NewEncoder(w.journal).Encode(e)
	}
	if err != nil {
		return safefile.CannotSave(path, err)
	}
	w.journalUnsynced = true
	return nil
}

// dropJournal is for when the manifest has caught up with it.
func (w *Writer) dropJournal() error {
	if w.journal != nil {
		_ = w.journal.Close() // its content no longer matters
		w.journal, w.journalUnsynced = nil, false
	}
	path := filepath.Join(w.dir, JournalFile)
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return safefile.CannotSave(path, err)
	}
	return nil
}

// replayJournal brings a manifest up to the last whole line of the journal.
func (r *Run) replayJournal() {
	file, err := os.Open(filepath.Join(r.Dir, JournalFile))
	if err != nil {
		return
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, 4<<20)
	for m := &r.Manifest; lines.Scan(); {
		var e entry
		if json.Unmarshal(lines.Bytes(), &e) != nil || e.Steps < 1 || e.Steps > len(m.Steps)+1 || e.Discharges < 0 || e.Discharges > len(m.Discharges)+1 {
			return
		}
		if m.Steps = append(m.Steps[:e.Steps-1], e.Step); e.Discharges > 0 && e.Discharge != nil {
			m.Discharges = append(m.Discharges[:e.Discharges-1], *e.Discharge)
		}
	}
}

// Reopen returns a writer that goes on at the end of a run's log. What follows
// its last whole row is cut off: part of a row, or the zeros that a power cut
// can leave.
func (r *Run) Reopen() (*Writer, error) {
	const tail = 1 << 20
	w := &Writer{dir: r.Dir, origin: r.Manifest.Origin}
	file, err := os.OpenFile(w.logPath(), os.O_RDWR, 0)
	if err != nil {
		return nil, safefile.CannotSave(w.logPath(), err)
	}
	w.file = file
	size, err := file.Seek(0, io.SeekEnd)
	end := make([]byte, min(size, tail))
	if err == nil {
		_, err = file.ReadAt(end, size-int64(len(end)))
	}
	w.size = size - int64(len(end))
	if zero := bytes.IndexByte(end, 0); zero >= 0 {
		end = end[:zero]
	}
	if w.size += int64(bytes.LastIndexByte(end, '\n') + 1); err == nil {
		err = file.Truncate(w.size)
	}
	if err == nil {
		_, err = file.Seek(w.size, io.SeekStart)
	}
	if err != nil {
		return nil, errors.Join(safefile.CannotSave(w.logPath(), err), file.Close())
	}
	return w, nil
}
