package manage

import (
	"encoding/json"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// LogFile is in the run's folder, and has an Entry on each line.
const LogFile = "decisions.jsonl"

const format = 1

// Entry is one decision.
type Entry struct {
	Format  int               `json:"format"`
	Seconds float64           `json:"time_s"`
	State   map[string]string `json:"state"`
	// Changed says that the state is not the one in force before, and Applied that it is now.
	Changed   bool     `json:"changed"`
	Applied   bool     `json:"applied"`
	Measured  *float64 `json:"measured_ma"` // drawn, since the last decision
	Expected  float64  `json:"expected_ma"` // in the state
	Lifetime  float64  `json:"lifetime_s"`
	Target    float64  `json:"target_s,omitempty"`
	Why       string   `json:"why"`
	Alert     string   `json:"alert,omitempty"`
	Error     string   `json:"error,omitempty"`
	Simulated bool     `json:"simulated"`
}

func newEntry(s Status, o Order, simulated bool) Entry {
	e := Entry{
		Format: format, Seconds: units.Round(s.Elapsed, 1), State: o.state(), Applied: true, Expected: units.Round(1000*o.Amps, 4),
		Lifetime: units.Round(o.Lifetime, 0), Target: o.Target, Why: o.Why, Alert: o.Alert, Simulated: simulated,
	}
	if !math.IsNaN(s.MeanAmps) {
		e.Measured = new(units.Round(1000*s.MeanAmps, 4))
	}
	return e
}

func (o Order) state() map[string]string {
	state := map[string]string{}
	for _, c := range o.Choices {
		state[c.Setting] = c.Value
	}
	return state
}

// Words gives the state on one line.
func (e Entry) Words() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(e.State)) {
		parts = append(parts, name+" = "+e.State[name])
	}
	return strings.Join(parts, ", ")
}

type decisionLog struct{ file *os.File }

func (l *decisionLog) append(dir string, e Entry) (err error) {
	path := filepath.Join(dir, LogFile)
	if l.file == nil {
		l.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	}
	if err == nil {
		encoder := json.NewEncoder(l.file)
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(e)
	}
	if err == nil && e.Changed {
		err = l.file.Sync()
	}
	if err != nil {
		return safefile.CannotSave(path, err)
	}
	return nil
}

func (l *decisionLog) close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}
