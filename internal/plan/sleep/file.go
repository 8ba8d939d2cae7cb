// Package sleep plans when a device sleeps between its diagnostic and prognostic
// tasks, by the schemes of Saha, Saha and Goebel.
package sleep

import (
	_ "embed" // the example
	"errors"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Builtin names the paper's node.
const Builtin = "sun-spot"

// BuiltinText is its file.
//
//go:embed sun-spot.toml
var BuiltinText []byte

const (
	format, what = 1, "sleep plan"
	// tick is the finest time in a plan.
	tick = time.Millisecond
	// maxBurst and maxSleeps bound the iterations of each sort in a cycle.
	maxBurst, maxSleeps = 1000, 100_000
)

// Task is a time at a steady current.
type Task struct {
	Time time.Duration
	Amps float64
}

// Spec is a device, its limits and its pack.
type Spec struct {
	Name                     string
	Diagnostics, Prognostics Task
	SleepAmps                float64
	// Period and Delay are the longest times between two diagnostic and two prognostic updates.
	Period, Delay time.Duration
	// Lifetime, ModelFile, AmpHours and Cutoff are zero if the file gives none.
	Lifetime         time.Duration
	ModelFile        string
	AmpHours, Cutoff float64
	Warnings         []string
}

// IsFile tells a sleep plan from other files by its tables.
func IsFile(path string) bool {
	f, err := tomlfile.Read(path, what, math.MaxInt32)
	return path == Builtin || err == nil && (f.Has("diagnostics") || f.Has("prognostics") || f.Has("sleep"))
}

// Read opens a file, or the built-in example.
func Read(path string) (*Spec, error) {
	if path == Builtin {
		return parse(path, BuiltinText)
	}
	f, err := tomlfile.Read(path, what, format)
	if err != nil {
		return nil, err
	}
	return specOf(f)
}

func parse(name string, data []byte) (*Spec, error) {
	f, err := tomlfile.Parse(name, data, what, format)
	if err != nil {
		return nil, err
	}
	return specOf(f)
}

func specOf(f *tomlfile.File) (*Spec, error) {
	s := &Spec{Name: f.Title()}
	if v := f.Get("lifetime"); v.Present() {
		s.Lifetime = timeOf(v)
	}
	s.readPack(f)
	diagnostics, prognostics := f.Get("diagnostics").Table(), f.Get("prognostics").Table()
	s.Diagnostics, s.Prognostics = taskOf(diagnostics), taskOf(prognostics)
	asleep := f.Get("sleep").Table().Get("current")
	if s.SleepAmps = units.Amps(asleep.Current()); s.SleepAmps < 0 {
		asleep.Errorf("it is negative; give the current drawn, with no sign")
	} else if least := min(s.Diagnostics.Amps, s.Prognostics.Amps); least > 0 && s.SleepAmps >= least {
		asleep.Errorf("sleep would save nothing; give less than the tasks' %s", units.FormatCurrent(units.FromAmps(least)))
	}
	rate, delay := diagnostics.Get("rate"), prognostics.Get("delay")
	s.Period, s.Delay = tomlfile.Quantity(rate, parsePeriod, "rate", "Hz"), timeOf(delay)
	if s.Period < s.busy() {
		rate.Errorf("it asks for an update every %v, but the two tasks take %v; lower the rate, or shorten the tasks", s.Period, s.busy())
	}
	if s.Delay < s.busy() {
		delay.Errorf("the two tasks alone take %v; allow that much or more", s.busy())
	} else if rate.OK() && s.Period > 0 && s.Delay/s.Period > maxSleeps {
		delay.Errorf("it spans more than %d diagnostic updates; shorten it", maxSleeps)
	}
	s.Warnings = f.Warnings()
	if err := f.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Spec) readPack(f *tomlfile.File) {
	if v := f.Get("model"); v.Present() {
		s.ModelFile = f.Beside(v.Text())
	}
	if v := f.Get("capacity"); v.Present() {
		if s.AmpHours = units.MilliAmpHours(v.Charge()) / 1000; s.AmpHours <= 0 {
			v.Errorf("it must be more than zero; give what the pack delivers")
		} else if s.ModelFile != "" {
			v.Errorf("the model has a capacity of its own; give only one of the two")
		}
	}
	if v := f.Get("cutoff"); v.Present() {
		if s.Cutoff = units.Volts(v.Voltage()); s.Cutoff < 0.5 {
			v.Errorf("it is too low; give the voltage at which the device stops")
		}
	}
}

func taskOf(t *tomlfile.Table) Task {
	current := t.Get("current")
	task := Task{timeOf(t.Get("time")), units.Amps(current.Current())}
	if task.Amps <= 0 {
		current.Errorf("it must be more than zero; give the current drawn, with no sign")
	}
	return task
}

func timeOf(v *tomlfile.Value) time.Duration {
	d := v.Duration()
	if d < tick {
		v.Errorf("it is too short; give %v or more", tick)
	}
	return d
}

var (
	ratePattern = regexp.MustCompile(`^([-+0-9.,eE]+)\s*(.*)$`)
	perSeconds  = map[string]float64{"hz": 1, "mhz": 1000, "/s": 1, "/min": 60, "/minute": 60, "/h": 3600, "/hour": 3600, "/d": 86400, "/day": 86400}
)

// parsePeriod reads a rate, and returns the longest time between updates that keeps it.
func parsePeriod(s string) (time.Duration, error) {
	const longest = 365 * 86400
	unreadable := errors.New(`this is no rate; write one such as "0.4 Hz", "2 /min" or "every 30 s"`)
	if rest, ok := strings.CutPrefix(strings.ToLower(s), "every"); ok {
		return units.ParseDuration(strings.TrimSpace(rest))
	}
	parts := ratePattern.FindStringSubmatch(strings.Join(strings.Fields(s), " "))
	if parts == nil || parts[2] == "MHz" {
		return 0, unreadable
	}
	count, err := units.ParseNumber(parts[1])
	per := perSeconds[strings.NewReplacer("per", "/", " ", "").Replace(strings.ToLower(parts[2]))]
	switch {
	case err != nil:
		return 0, err
	case per == 0:
		return 0, unreadable
	case count <= 0 || per/count > longest:
		return 0, errors.New("it is too low; ask for one update a year or more")
	}
	return units.FromSeconds(per / count).Round(time.Microsecond).Truncate(tick), nil
}
