package station

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

const (
	markerFormat = 1
	markerSuffix = ".json" // after the name of its lock
)

// marker is a file that exists while a station's outputs may be on. Its owner
// holds a lock beside it, so a marker with no lock is that of a program that
// died, or that could not switch off.
type marker struct {
	Format    int       `json:"format"`
	Started   time.Time `json:"started"`
	Run       string    `json:"run,omitempty"`
	Outputs   []output  `json:"outputs"`
	Simulated bool      `json:"simulated,omitempty"`
	// Steered says that the run had a controller, and so cannot be resumed.
	Steered bool `json:"steered,omitempty"`
	// Ended says that its owner did not die, but had no answer from an output.
	Ended bool `json:"ended,omitempty"`

	lock *flock.Flock
}

type output struct {
	Role    string `json:"role"`
	Driver  string `json:"driver"`
	Address string `json:"address"`
	Baud    int    `json:"baud,omitempty"`
	Channel int    `json:"channel,omitempty"`
}

func (o output) isManual() bool { return o.Address == "" }

// is ignores the role, since a source-measure unit has two.
func (o output) is(other output) bool {
	return !o.isManual() && o.Address == other.Address && max(1, o.Channel) == max(1, other.Channel)
}

func outputsOf(s instruments.Station) []output {
	outputs := []output{}
	for i, c := range []*instruments.Config{s.Load, s.Source} {
		if c == nil {
			continue
		}
		if o := (output{roleNames[i], c.Driver, c.Address, c.Baud, c.Channel}); !slices.ContainsFunc(outputs, o.is) {
			outputs = append(outputs, o)
		}
	}
	return outputs
}

// switchOff needs no bus, and no other instrument.
func (o output) switchOff(ctx context.Context, req Request) error {
	if o.isManual() {
		return fmt.Errorf("the %s is a manual one", o.Role)
	}
	config := &instruments.Config{Driver: o.Driver, Address: o.Address, Baud: o.Baud, Channel: o.Channel}
	one := instruments.Station{Load: config}
	if o.Role == "source" {
		one = instruments.Station{Source: config}
	}
	set, err := instruments.Open(context.WithoutCancel(ctx), one, req.options())
	if err != nil {
		return err
	}
	defer set.Close()
	return set.Off()
}

// SwitchOff reaches a station's load and source one by one, without the bus,
// and switches them off. The virtual rig's exist only while it is open.
func SwitchOff(ctx context.Context, req Request) error {
	file, err := readFile(req.Station)
	if err != nil {
		return err
	}
	for _, o := range outputsOf(file.Instruments) {
		err = errors.Join(err, o.switchOff(ctx, req))
	}
	return err
}

func markersIn(dataDir string) string { return filepath.Join(dataDir, "running") }

func (m *marker) path() string { return m.lock.Path() + markerSuffix }
func (m *marker) save() error  { return safefile.WriteJSON(m.path(), m) }

// leave hands the marker on to the next command.
func (m *marker) leave() error { return errors.Join(m.save(), m.lock.Unlock()) }

func (m *marker) remove() error {
	err := errors.Join(os.RemoveAll(m.path()), m.lock.Unlock(), os.RemoveAll(m.lock.Path()))
	_ = os.Remove(filepath.Dir(m.path())) // only if it is empty
	return err
}

// mark notes that the outputs are in use, until the station is closed with them off.
func (s *Station) mark(req Request, outputs instruments.Station) error {
	if req.ReadOnly || req.Roles&(Load|Source) == 0 {
		return nil
	}
	lockPath, err := safefile.ClaimFile(filepath.Join(markersIn(req.DataDir), fmt.Sprint(os.Getpid())), ".lock")
	if err != nil {
		return err
	}
	m := &marker{Format: markerFormat, Started: time.Now(), Outputs: outputsOf(outputs), Simulated: s.Simulated, lock: flock.New(lockPath)}
	if err := m.lock.Lock(); err != nil {
		return safefile.CannotSave(lockPath, err)
	}
	s.marker, s.followed = m, follow(&s.Instruments)
	allowSuspension := refuseSuspension()
	s.closers = append(s.closers, func() error {
		defer allowSuspension()
		if m.Ended = s.anyOutput(unconfirmed); m.Ended {
			return m.leave()
		}
		return m.remove()
	})
	return m.save()
}

// running names the run that uses the outputs, for the warning if it dies.
func (s *Station) running(dir string, steered bool) {
	if s.marker != nil {
		s.marker.Run, s.marker.Steered = dir, steered
		_ = s.marker.save() // the outputs are listed already
	}
}

// Recover switches off the outputs that earlier programs may have left on, and
// returns a warning for each program. A read-only request only warns.
func Recover(ctx context.Context, req Request) (warnings []string) {
	orphans, inUse := readMarkers(markersIn(req.DataDir))
	for _, m := range orphans {
		// A living program answers for what it has taken over.
		listed := len(m.Outputs)
		m.Outputs = slices.DeleteFunc(m.Outputs, func(o output) bool { return slices.ContainsFunc(inUse, o.is) })
		done := "They are off now."
		if len(m.Outputs) < listed {
			done = "Another gaugebench has taken over those that it uses, and any others are off now."
		}
		warnings = append(warnings, m.history()+" "+m.settle(ctx, req, done))
	}
	return warnings
}

// readMarkers returns the markers that have no owner, locked, and the outputs of the others.
func readMarkers(dir string) (orphans []*marker, inUse []output) {
	entries, _ := os.ReadDir(dir) // there is seldom such a folder
	for _, entry := range entries {
		lockName, isMarker := strings.CutSuffix(entry.Name(), markerSuffix)
		if !isMarker || filepath.Ext(lockName) != ".lock" {
			continue
		}
		m := &marker{lock: flock.New(filepath.Join(dir, lockName))}
		free, _ := m.lock.TryLock()
		switch err := safefile.ReadJSON(m.path(), "marker", markerFormat, m); {
		case err != nil:
			_ = m.lock.Unlock() // its owner has just finished, or is a newer gaugebench
		case free:
			orphans = append(orphans, m)
		default:
			inUse = append(inUse, m.Outputs...)
		}
	}
	return orphans, inUse
}

func (m *marker) history() string {
	fate := "died with the outputs in use."
	if m.Ended {
		fate = "could not confirm that the outputs were off."
	}
	history := "an earlier gaugebench, started " + m.Started.Format("2006-01-02 15:04") + ", " + fate
	if m.Run != "" {
		history += " Its run is " + m.Run
		if !m.Ended && !m.Steered {
			history += ", and \"gaugebench run --resume\" carries it on"
		}
		history += "."
	}
	return history
}

// settle switches off, and says how that went. The marker stays for as long as
// another try may help: an instrument may be slower to come back than the computer.
func (m *marker) settle(ctx context.Context, req Request, done string) string {
	if req.ReadOnly {
		_ = m.lock.Unlock()
		return "THEY MAY STILL BE ON: a dry run changes nothing."
	}
	var failure error
	m.Outputs = slices.DeleteFunc(m.Outputs, func(o output) bool {
		err := o.switchOff(ctx, req)
		failure = errors.Join(failure, err)
		return err == nil || o.isManual()
	})
	outcome := done
	if failure != nil {
		outcome = fmt.Sprintf("THEY MAY STILL BE ON. CHECK THE LOAD AND THE SOURCE NOW: %v.", failure)
	}
	// A served rig's ports end with it, and may soon be another program's.
	if len(m.Outputs) == 0 || m.Simulated {
		_ = m.remove() // at worst the warning comes again
		return outcome
	}
	_ = m.leave() // at worst an output is switched off twice
	return outcome + " Every command tries again, until they answer or you delete " + m.path()
}
