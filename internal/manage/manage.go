// Package manage closes the loop between a plan and a pack: it reads the gauge,
// has a planner decide again for the time that is left, and applies the result.
package manage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// Planner decides what a device is to do.
type Planner interface {
	// Outline is asked once, before the run.
	Outline() Outline
	Plan(Status) Order
	// Applied says that the last order is now in force.
	Applied()
}

// Outline is what the bench must know of a plan in advance.
type Outline struct {
	Name     string
	MostAmps float64 // that the device ever draws
	Target   float64 // the lifetime promised, or zero
}

// Status is what a planner goes by. Times are in seconds, and currents in amperes drawn.
type Status struct {
	Elapsed, Volts float64
	// MeanAmps was measured since the last plan, under the order in force. It is NaN if there is none.
	MeanAmps float64
	// Supply is by the model if there is one, and else by the gauge's RAAC.
	Supply policy.Supply
	// Model and State are nil without a model. State must not be changed.
	Model *battery.Model
	State battery.State
}

// Order is a state for the device.
type Order struct {
	Choices []policy.Choice
	// Amps is the mean current expected, with all that has been learned.
	Amps float64
	// Load is what the device draws by its file, over and over. A stand-in plays it.
	Load             loadprofile.Profile
	Lifetime, Target float64 // from the start; Target may be zero
	Why, Alert       string
}

// Job is one pack under management.
type Job struct {
	Planner Planner
	Apply   Applier
	// Cell gives the sense resistor and the limits.
	Cell      *profiles.Cell
	ROM       periph.Address
	DataDir   string
	ModelFile string
	// Cutoff ends the run. Zero takes the model's, or else 3 V.
	Cutoff float64
	// For ends it earlier, if it is not zero.
	For time.Duration
	// Interval is the time between decisions. Zero is 30 s.
	Interval time.Duration
	// OnDecision may be nil. It must not block.
	OnDecision func(Entry)
}

// Roles returns the instruments that the job uses.
func (j Job) Roles() station.Roles {
	if _, standsIn := j.Apply.(*BenchLoad); standsIn {
		return station.Load | station.Meter
	}
	return 0
}

// Run manages a pack until it is empty, and leaves a run's folder with the decisions in it.
func Run(ctx context.Context, s *station.Station, job Job, emit func(bench.Event)) (bench.Result, error) {
	l, run, err := prepare(ctx, s, job)
	if err != nil {
		return bench.Result{}, err
	}
	result, err := s.Run(ctx, run, emit)
	if caution := job.Apply.Release(); caution != "" && result.Dir != "" {
		emit(bench.Note{Text: caution, Warning: true})
	}
	return result, errors.Join(err, l.log.close())
}

// Check finds what would stop a job, and applies nothing.
func Check(ctx context.Context, s *station.Station, job Job) ([]string, error) {
	_, run, err := prepare(ctx, s, job)
	if err != nil {
		return nil, err
	}
	defer job.Apply.Release()
	run.Station = s.Station
	return bench.Check(run)
}

func prepare(ctx context.Context, s *station.Station, job Job) (l *loop, run bench.Job, err error) {
	const usualCutoff, usualInterval, shortestInterval = 3, 30 * time.Second, 10 * time.Second
	job.Cell, job.Interval = cmp.Or(job.Cell, s.Cell), cmp.Or(job.Interval, usualInterval)
	l = &loop{Job: job, ctx: ctx, simulated: s.Simulated}
	switch {
	case job.Cell == nil:
		return nil, run, fault.Inputf("the manager needs the pack's profile; give --cell")
	case job.Interval < shortestInterval:
		return nil, run, fault.Inputf("the gauge needs %v or more between decisions", shortestInterval)
	case job.ModelFile != "":
		if l.model, err = battery.Read(job.ModelFile); err != nil {
			return nil, run, err
		}
		l.Cutoff = cmp.Or(l.Cutoff, l.model.Cutoff)
	default:
		if err := holdsModel(s, job); err != nil {
			return nil, run, err
		}
	}
	l.Cutoff = cmp.Or(l.Cutoff, max(usualCutoff, units.Volts(job.Cell.Model.EmptyVoltage)))
	script, err := profiles.ParseScript("the manager's script", l.script(), job.Cell)
	if err != nil {
		return nil, run, err
	}
	return l, bench.Job{Script: script, ROM: job.ROM, DataDir: job.DataDir, ModelFile: job.ModelFile, Steer: l.steer}, job.Apply.Attach(s)
}

// holdsModel makes sure that RAAC means something.
func holdsModel(s *station.Station, job Job) error {
	gauge, err := ds2780.Find(s.Bus, job.ROM, &ds2780.Opts{Clock: s.Clock})
	if err != nil {
		return err
	}
	held, err := gauge.Shadow()
	if err != nil {
		return err
	}
	wanted := held.Params
	if err := job.Cell.Apply(&wanted); err != nil || wanted.Model() == held.Params.Model() {
		return err
	}
	return fault.Inputf("the gauge does not hold the model of %s, so it cannot tell what is left; run \"gaugebench eeprom write\" first", job.Cell.Name)
}

// script has the bench keep its usual watch over the pack.
func (j Job) script() []byte {
	const belowCutoff, aboveFull = 0.3, 0.1
	outline, model := j.Planner.Outline(), j.Cell.Model
	step := "Observe"
	if j.Roles() != 0 {
		step = "Discharge at " + units.FormatCurrent(units.FromAmps(outline.MostAmps))
	}
	if step += fmt.Sprintf(" until %.3f V", j.Cutoff); j.For > 0 {
		step += fmt.Sprintf(" or for %.0f s", math.Ceil(j.For.Seconds()))
	}
	out := fmt.Appendf(nil, "format = 1\nname = %s\nsteps = [%q]\n", tomlfile.Quote(outline.Name), step)
	if outline.Target > 0 {
		out = fmt.Appendf(out, "promised_lifetime = \"%.0f s\"\n", math.Ceil(outline.Target))
	}
	return fmt.Appendf(out, "[limits]\nmin_voltage = \"%.3f V\"\nmax_voltage = \"%.3f V\"\nmax_current = \"%.6f A\"\nmax_temperature = \"45 °C\"\n",
		j.Cutoff-belowCutoff, units.Volts(model.FullVoltage)+aboveFull, max(2*outline.MostAmps, units.MilliAmpHours(model.RatedCapacity)/1000))
}
