// Package forecast follows a discharge with a lifetime model, row by row. A live
// run and its report share it, so that they show the same predictions.
package forecast

import (
	"math"
	"path/filepath"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// Attach reads a model file into a run's manifest. With no path it does nothing.
func Attach(m *runlog.Manifest, path string) error {
	if path == "" {
		return nil
	}
	model, err := battery.Read(path)
	if err == nil {
		m.Model, m.ModelName = string(model.TOML()), filepath.Base(path)
	}
	return err
}

// ModelOf returns the model that a manifest holds, or nil.
func ModelOf(m *runlog.Manifest) (model *battery.Model, err error) {
	if m.Model != "" {
		model, err = battery.Parse("the model in "+runlog.ManifestFile, []byte(m.Model))
	}
	return model, err
}

// growth is by how much the time or the charge must have grown for a new
// prediction, which costs as much as reading a hundred rows.
const growth = 1.02

// Discharge is a model's view of one discharge from full. Nil predicts nothing.
type Discharge struct {
	model   *battery.Model
	tracker *battery.Tracker // nil until a current has been read
	start   float64

	celsius, voltsLow       float64 // at the first current
	elapsed, amps, coulombs float64 // at the last

	lifetime                float64 // NaN if none is predicted
	dueElapsed, dueCoulombs float64
}

// New begins a discharge at a test time. It returns nil for a nil model.
func New(model *battery.Model, start float64) *Discharge {
	if model == nil {
		return nil
	}
	return &Discharge{model: model, start: start, celsius: math.NaN(), voltsLow: math.NaN(), lifetime: math.NaN()}
}

// Add takes the next row. It draws a straight line across missed currents.
func (d *Discharge) Add(s runlog.Sample) {
	if d == nil || math.IsNaN(s.Amps) {
		return
	}
	elapsed := max(s.Seconds-d.start, d.elapsed)
	if d.tracker == nil {
		d.begin(s)
	}
	amps, seconds := (d.amps-s.Amps)/2, elapsed-d.elapsed
	d.tracker.Draw(amps, seconds)
	d.elapsed, d.amps, d.coulombs = elapsed, -s.Amps, d.coulombs+amps*seconds
	if elapsed < d.dueElapsed && d.coulombs <= d.dueCoulombs {
		return
	}
	d.lifetime, d.dueElapsed, d.dueCoulombs = math.NaN(), growth*elapsed, growth*max(0, d.coulombs)
	if left, ok := d.tracker.TimeLeft(); ok {
		d.lifetime = elapsed + left
	}
}

func (d *Discharge) begin(s runlog.Sample) {
	d.tracker, d.celsius, d.amps = d.model.Track(s.Celsius), s.Celsius, -s.Amps
	if full, ok := d.model.Full(s.Celsius).(battery.VoltageState); ok && d.model.Kind.HasVoltage() {
		full.Draw(max(0, d.amps), 1)
		d.voltsLow = full.Volts() - s.Volts
	}
}

// TimeLeft is the prediction in seconds at a test time from the last row on, or NaN.
func (d *Discharge) TimeLeft(seconds float64) float64 {
	if d == nil {
		return math.NaN()
	}
	return max(0, d.start+d.lifetime-seconds)
}

// VoltsBelowFull is how far the first voltage lay below that of the model's
// full cell. It is NaN for a model without voltage.
func (d *Discharge) VoltsBelowFull() float64 { return d.voltsLow }

// Extrapolates says in which ways the discharge so far lies beyond what was fitted.
func (d *Discharge) Extrapolates() []string {
	if d.coulombs <= 0 {
		return nil
	}
	return d.tracker.Extrapolates(d.celsius)
}
