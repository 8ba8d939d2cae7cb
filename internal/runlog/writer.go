package runlog

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
)

// syncEvery bounds what a power cut can take, without wearing out an SD card.
// It is real time, since it concerns the disk and not the run.
const syncEvery = time.Second

// logFile is the part of *os.File that a Writer needs.
type logFile interface {
	io.WriteSeeker
	io.Closer
	Sync() error
	Truncate(size int64) error
}

// Writer appends to the folder of a run. It is for one goroutine.
type Writer struct {
	dir     string
	origin  Origin
	file    logFile
	size    int64   // up to the end of the last whole row
	seconds float64 // of that row
	synced  time.Time
	row     []byte

	journal         *os.File
	journalUnsynced bool
}

// Create makes a new folder under parent, and saves the manifest and the log's
// header in it. It fills in m's format, and its outcome if that is empty.
func Create(parent string, m *Manifest) (*Writer, error) {
	if !m.Origin.known() {
		return nil, fmt.Errorf("a run cannot have the origin %q", m.Origin)
	}
	name := m.Started.Format("20060102-150405") + "-" + text.Slug(m.Name)
	if m.Origin != Measured {
		name += "-" + string(m.Origin)
	}
	dir, err := safefile.Claim(filepath.Join(parent, name), "", func(path string) error { return os.Mkdir(path, 0o755) })
	if err != nil {
		return nil, err
	}
	w := &Writer{dir: dir, origin: m.Origin}
	if err := w.start(m); err != nil {
		_ = w.Close()
		_ = os.RemoveAll(dir) // made just now, and it holds no sample
		return nil, err
	}
	return w, nil
}

func (w *Writer) start(m *Manifest) error {
	file, err := os.OpenFile(w.logPath(), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o644)
	if err != nil {
		return safefile.CannotSave(w.logPath(), err)
	}
	w.file = file
	if err := w.write([]byte(header())); err != nil {
		return err
	}
	// This syncs the folder too, and with it the log's name.
	return w.SaveManifest(m)
}

// Dir returns the run's folder.
func (w *Writer) Dir() string { return w.dir }

func (w *Writer) logPath() string { return filepath.Join(w.dir, LogFile) }

// Append adds a row with a single write, so that a kill loses at most that row.
// The format forbids time to run backwards, and such a sample is refused.
func (w *Writer) Append(s Sample) error {
	if !finite(s.Seconds) || s.Seconds < w.seconds {
		return fmt.Errorf("%s: a sample at %v s cannot follow one at %v s", w.logPath(), s.Seconds, w.seconds)
	}
	w.row = appendRow(w.row[:0], s, w.origin)
	if err := w.write(w.row); err != nil {
		return err
	}
	w.seconds = s.Seconds
	return nil
}

func (w *Writer) write(line []byte) error {
	if w.file == nil {
		return safefile.CannotSave(w.logPath(), os.ErrClosed)
	}
	if _, err := w.file.Write(line); err != nil {
		// A full disk takes part of a row, which would spoil the next one too.
		_ = w.file.Truncate(w.size)
		_, _ = w.file.Seek(w.size, io.SeekStart)
		return safefile.CannotSave(w.logPath(), err)
	}
	w.size += int64(len(line))
	if time.Since(w.synced) < syncEvery {
		return nil
	}
	err := w.file.Sync()
	if w.journalUnsynced {
		err, w.journalUnsynced = errors.Join(err, w.journal.Sync()), false
	}
	w.synced = time.Now()
	if err != nil {
		return safefile.CannotSave(w.logPath(), err)
	}
	return nil
}

// SaveManifest replaces the manifest, filling in m as Create does. It also
// works after Close.
func (w *Writer) SaveManifest(m *Manifest) error {
	m.Format = Format
	if m.Outcome == "" {
		m.Outcome = Running
	}
	saved := *m // outside scripts should find lists, not null
	saved.Steps = append([]Step{}, m.Steps...)
	saved.Discharges = append([]Discharge{}, m.Discharges...)
	if err := safefile.WriteJSON(filepath.Join(w.dir, ManifestFile), &saved); err != nil {
		return err
	}
	return w.dropJournal()
}

// Close syncs and closes the log. Closing again does nothing.
func (w *Writer) Close() error {
	if w.file == nil {
		return nil
	}
	err := errors.Join(w.file.Sync(), w.file.Close())
	w.file = nil
	if err != nil {
		return safefile.CannotSave(w.logPath(), err)
	}
	return nil
}
