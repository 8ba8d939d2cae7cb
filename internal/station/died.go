package station

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/profiles"
)

const markerFormat = 1

// marker is a file that exists while a station's outputs may be on. Its owner
// holds a lock beside it, so a marker with no lock is that of a program that died.
type marker struct {
	Format  int       `json:"format"`
	Started time.Time `json:"started"`
	Run     string    `json:"run,omitempty"`
	Outputs []output  `json:"outputs"`

	path string
}

type output struct {
	Role    string `json:"role"`
	Driver  string `json:"driver"`
	Address string `json:"address"`
	Baud    int    `json:"baud,omitempty"`
	Channel int    `json:"channel,omitempty"`
}

func markersIn(dataDir string) string { return filepath.Join(dataDir, "running") }

func newMarker(outputs instruments.Station) *marker {
	m := &marker{Format: markerFormat, Started: time.Now(), Outputs: []output{}}
	for role, c := range map[string]*instruments.Config{"load": outputs.Load, "source": outputs.Source} {
		if c != nil {
			m.Outputs = append(m.Outputs, output{role, c.Driver, c.Address, c.Baud, c.Channel})
		}
	}
	return m
}

// SwitchOff reaches a station's load and source one by one, without the bus,
// and switches them off. The virtual rig's exist only while it is open.
func SwitchOff(ctx context.Context, req Request) error {
	if req.Station == "" || IsSim(req.Station) {
		return nil
	}
	file, err := profiles.LoadStation(req.Station)
	if err != nil {
		return err
	}
	return newMarker(file.Instruments).switchOff(ctx, req)
}

// mark notes that the outputs are in use, until the station is closed.
func (s *Station) mark(req Request, outputs instruments.Station) error {
	if req.ReadOnly || req.Roles&(Load|Source) == 0 {
		return nil
	}
	m := newMarker(outputs)
	lockPath, err := safefile.ClaimFile(filepath.Join(markersIn(req.DataDir), fmt.Sprint(os.Getpid())), ".lock")
	if err != nil {
		return err
	}
	lock := flock.New(lockPath)
	if err := lock.Lock(); err != nil {
		return safefile.CannotSave(lockPath, err)
	}
	m.path, s.marker = lockPath+".json", m
	s.closers = append(s.closers, func() error { return m.remove(lock) })
	return safefile.WriteJSON(m.path, m)
}

func (m *marker) remove(lock *flock.Flock) error {
	err := errors.Join(os.RemoveAll(m.path), lock.Unlock(), os.RemoveAll(lock.Path()))
	_ = os.Remove(filepath.Dir(m.path)) // only if it is empty
	return err
}

// running names the run that uses the outputs, for the warning if it dies.
func (s *Station) running(dir string) {
	if s.marker != nil {
		s.marker.Run = dir
		_ = safefile.WriteJSON(s.marker.path, s.marker) // the outputs are listed already
	}
}

// Recover switches off the outputs of every earlier program that died, and
// returns a warning for each. A read-only request only warns.
func Recover(ctx context.Context, req Request) (warnings []string) {
	paths, _ := filepath.Glob(filepath.Join(markersIn(req.DataDir), "*.lock.json")) // the pattern is good
	for _, path := range paths {
		lock := flock.New(path[:len(path)-len(".json")])
		if free, _ := lock.TryLock(); !free {
			continue
		}
		m := marker{path: path}
		if data, err := os.ReadFile(path); err != nil || json.Unmarshal(data, &m) != nil || m.Format > markerFormat {
			_ = lock.Unlock() // its owner has just finished, or is a newer gaugebench
			continue
		}
		warning := "an earlier gaugebench, started " + m.Started.Format("2006-01-02 15:04") + ", died with the outputs in use."
		if m.Run != "" {
			warning += " Its run is " + m.Run + ", and \"gaugebench run --resume\" carries it on."
		}
		if req.ReadOnly {
			warnings = append(warnings, warning+" THEY MAY STILL BE ON: a dry run changes nothing.")
			_ = lock.Unlock()
			continue
		}
		if err := m.switchOff(ctx, req); err != nil {
			warning += " THEY MAY STILL BE ON. CHECK THE LOAD AND THE SOURCE NOW: " + err.Error()
		} else {
			warning += " They are off now."
		}
		warnings = append(warnings, warning)
		_ = m.remove(lock) // at worst the warning comes again
	}
	return warnings
}

func (m *marker) switchOff(ctx context.Context, req Request) error {
	var errs []error
	for _, o := range m.Outputs {
		config := &instruments.Config{Driver: o.Driver, Address: o.Address, Baud: o.Baud, Channel: o.Channel}
		one := instruments.Station{Load: config}
		if o.Role == "source" {
			one = instruments.Station{Source: config}
		}
		if o.Address == "" {
			errs = append(errs, fmt.Errorf("the %s is a manual one", o.Role))
			continue
		}
		set, err := instruments.Open(ctx, one, req.options())
		errs = append(errs, err, set.Off(), set.Close())
	}
	return errors.Join(errs...)
}
