package bench

import (
	"encoding/json"
	"strings"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/profiles"
)

// Station is an open bench.
type Station struct {
	Name        string
	Bus         periph.Bus
	Instruments instruments.Set
	// Clock serves every wait. Nil is the machine's clock.
	Clock clock.Clock
	// Simulated marks everything that a run shows and stores.
	Simulated bool
}

// Job is one script on one pack.
type Job struct {
	// Script's cell gives the sense resistor. With none it comes from the chip's RSNSP.
	Script  *profiles.Script
	Station Station
	// ROM picks the gauge. Zero takes the only one.
	ROM periph.Address
	// DataDir gets the run's folder, under "runs".
	DataDir string
	// Resume is the folder of an unfinished run of this script on this pack,
	// which is then carried on.
	Resume string
	// ModelFile is a lifetime model whose predictions are shown and scored beside
	// the gauge's. It takes the place of the script's, or of the resumed run's.
	ModelFile string
	// Operator answers the script's prompts. Only a script with one needs it.
	Operator instruments.Operator
	// Paused is asked before each sample, and may be nil. While it returns true
	// the outputs are off, the step's time stands still, and logging goes on.
	Paused func() bool
	// Steer lets a controller take part, and may be nil. It gets each sample, and the
	// run's folder. The pack is not watched until it returns, and its error ends the run.
	Steer func(dir string, s Sample) (Steering, error)
	// OnEvent is called in order, on a goroutine of its own, so that it cannot
	// hold up the safety checks. If it falls behind it misses some Samples.
	OnEvent func(Event)
}

// Steering is a controller's answer to a sample.
type Steering struct {
	// Current is what a discharge step draws from now on, up to the step's own.
	// Until the first answer it draws nothing.
	Current physic.ElectricCurrent
	// Note goes to the operator and into the report, unless it is empty.
	Note Note
}

// Outcome is how a run ended.
type Outcome string

// The outcomes of a run. Only Fail is a verdict against the pack.
const (
	Done       = Outcome(runlog.Done) // finished, with nothing expected of it
	Pass       = Outcome(runlog.Pass)
	Fail       = Outcome(runlog.Fail)
	BenchError = Outcome(runlog.BenchError)
	SafetyStop = Outcome(runlog.SafetyStop)
	Aborted    = Outcome(runlog.Aborted)
)

// Result is what a run left. It is the zero value if the run never began.
type Result struct {
	Outcome Outcome
	Dir     string // the run's folder

	report *report.Report // nil if the folder could not be read back
}

// Text returns the report for a terminal of the given width.
func (r Result) Text(width int) string {
	if r.report == nil {
		return ""
	}
	var b strings.Builder
	r.report.Text(&b, width)
	return b.String()
}

// MarshalJSON returns the report's figures, as "gaugebench run --json" prints them.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.report == nil {
		return json.Marshal(map[string]any{"verdict": r.Outcome, "folder": r.Dir})
	}
	return json.Marshal(r.report.Summary)
}
