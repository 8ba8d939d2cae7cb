// Package budget finds the largest current that a known schedule of tasks may draw, and
// the energy that each task then has, after Rakhmatov's "Energy Budgeting for
// Battery-Powered Sensors with a Known Task Schedule".
package budget

import (
	_ "embed" // the example
	"fmt"
	"math"
	"strings"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Example is a commented file to edit.
//
//go:embed example.toml
var Example []byte

const (
	format, what = 1, "energy budget"
	// fittedMargin allows for a fitted model's error, unless the file gives a margin.
	fittedMargin = 0.02
)

// Spec is a battery and what is asked of it.
type Spec struct {
	Name string
	// Model is of kind rakhmatov or circuit, and has the cut-off.
	Model *battery.Model
	// Celsius is the temperature around the cell, or NaN.
	Celsius float64
	// Efficiency is the converter's, and Margin the share of the current that is held back.
	Efficiency, Margin float64
	Tasks              Schedule
	Warnings           []string

	path string
}

// Read opens a budget file, and the model and the schedule that it names.
func Read(path string) (*Spec, error) {
	f, err := tomlfile.Read(path, what, format)
	if err != nil {
		return nil, err
	}
	d, err := draftOf(f)
	if err != nil {
		return nil, err
	}
	if d.modelFile != "" {
		if err := d.loadModel(); err != nil {
			return nil, err
		}
	}
	if d.tasksFile != "" {
		var notes []string
		if d.Tasks, notes, err = readSchedule(d.tasksFile); err != nil {
			return nil, err
		}
		d.Warnings = append(d.Warnings, notes...)
	}
	return &d.Spec, nil
}

// draft is a Spec before the files that it names are read.
type draft struct {
	Spec
	modelFile, tasksFile string
	cutoff               float64
	hasMargin            bool
}

func draftOf(f *tomlfile.File) (*draft, error) {
	d := &draft{Spec: Spec{Name: f.Title(), Celsius: math.NaN(), Efficiency: 1, path: f.Name}}
	if v := f.Get("efficiency"); v.Present() {
		if d.Efficiency = shareOf(v); d.Efficiency <= 0 || d.Efficiency > 1 {
			v.Errorf(`it must be above 0 and at most 1; write such as 0.9 or "90 %%"`)
		}
	}
	if v := f.Get("margin"); v.Present() {
		if d.Margin, d.hasMargin = shareOf(v), true; d.Margin < 0 || d.Margin > 0.9 {
			v.Errorf(`it must be from 0 to 90 %%; write such as "2 %%"`)
		}
	}
	d.readBattery(f)
	if v := keyOf(f, "schedule", "file"); v.Present() {
		d.tasksFile = f.Beside(v.Text())
		if t := f.Get("schedule"); t.Present() && t.Table().Has("tasks") {
			v.Errorf("the schedule is given twice; keep either the file, or tasks, active and idle")
		}
	} else {
		d.Tasks = periodicOf(f.Get("schedule").Table())
	}
	d.Warnings = f.Warnings()
	return d, f.Err()
}

// keyOf finds a key that may stand in a table, or at the top level in the table's place.
func keyOf(f *tomlfile.File, table, key string) *tomlfile.Value {
	if v := f.Get(key); v.Present() || !f.Get(table).Present() {
		return v
	}
	return f.Get(table).Table().Get(key)
}

func shareOf(v *tomlfile.Value) float64 {
	if !strings.Contains(v.Scalar(), "%") {
		return v.Number()
	}
	return tomlfile.Quantity(v, units.ParsePercent, "percentage", "%") / 100
}

func (d *draft) readBattery(f *tomlfile.File) {
	model := keyOf(f, "battery", "model")
	if v := f.Get("cutoff"); v.Present() || !model.Present() {
		if d.cutoff = units.Volts(v.Voltage()); d.cutoff < 0.5 {
			v.Errorf("it is too low; give the voltage at which the device stops")
		}
	}
	if !model.Present() {
		d.Model = battery.ReadRakhmatov(f.Get("battery").Table()).Model(d.cutoff)
		return
	}
	d.modelFile = f.Beside(model.Text())
	if t := f.Get("battery"); t.Present() && t.Table().Has("v0") {
		model.Errorf("the battery is given twice; keep either the model, or the parameters under [battery]")
	}
}

func (d *draft) loadModel() error {
	m, err := battery.Read(d.modelFile)
	switch {
	case err != nil:
		return err
	case m.Kind != battery.KindRakhmatov && m.Kind != battery.KindCircuit:
		return fault.Inputf("%s is a %s model, which does not give the voltage under a pulse; fit one with --kind circuit or --kind rakhmatov", d.modelFile, m.Kind)
	case d.cutoff == 0 && m.Cutoff == 0:
		return fault.Inputf(`neither %s nor its model has a cutoff; add a line such as cutoff = "3.0 V"`, d.path)
	}
	if d.cutoff > 0 {
		if m.MostAmps > 0 && math.Abs(d.cutoff-m.Cutoff) > 0.001 {
			d.Warnings = append(d.Warnings, fmt.Sprintf("The cut-off is %g V, and the model was fitted to %g V, where it is most accurate.", d.cutoff, m.Cutoff))
		}
		m.Cutoff = d.cutoff
	}
	if d.Model = m; m.MostAmps > 0 && !d.hasMargin {
		d.Margin = fittedMargin
	}
	return nil
}

func periodicOf(t *tomlfile.Table) Schedule {
	count, active, idle := t.Get("tasks"), t.Get("active"), t.Get("idle")
	n, on, off := count.Int(), active.Duration().Seconds(), idle.Duration().Seconds()
	switch {
	case n < 1:
		count.Errorf("there is nothing to schedule; ask for one task or more")
	case n > MaxTasks:
		count.Errorf("the limit is %d tasks; join several into one, or plan a shorter time", MaxTasks)
	case on < shortestTask:
		active.Errorf("it is too short; give a microsecond or more")
	case off < 0:
		idle.Errorf("it is negative; give the pause between two tasks")
	case float64(n)*(on+off) > battery.Longest:
		count.Errorf("the schedule lasts more than a century; check the count and the units")
	default:
		return periodic(n, on, off)
	}
	return nil
}
