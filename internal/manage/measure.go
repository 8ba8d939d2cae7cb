package manage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// SurveyJob is a device whose table is to be filled in.
type SurveyJob struct {
	Device *policy.Device
	// File gets the table after each state. What it holds already is kept.
	File string
	// Again measures the states that have a current, too.
	Again bool
	// Apply may be nil on the virtual rig, whose device follows in any case.
	Apply Applier
	// Cell gives the sense resistor. With none it comes from the chip.
	Cell *profiles.Cell
	ROM  periph.Address
	// Settle is the device's own time to settle, and Average that for the mean. Zero is 30 s for Average.
	Settle, Average time.Duration
	// Cutoff stops the survey. Zero is 3 V.
	Cutoff float64
}

// Survey steps a device through its states, and measures each with the gauge.
type Survey struct {
	SurveyJob
	station  *station.Station
	gauge    *ds2780.Dev
	table    *policy.Device
	due      []int // states
	readings int   // for each mean
}

// Measurement is what one state drew.
type Measurement struct {
	State map[string]string `json:"state"`
	Words string            `json:"-"`
	// Spread is the standard deviation of the gauge's conversions. Both are zero with an Error.
	Mean   float64 `json:"current_ma,omitempty"`
	Spread float64 `json:"spread_ma"`
	// Settled is false if the current was still drifting.
	Settled bool   `json:"settled"`
	Error   string `json:"error,omitempty"`
}

// NewSurvey finds what there is to measure. It applies and stores nothing.
func NewSurvey(s *station.Station, job SurveyJob) (*Survey, error) {
	const usualCutoff, usualAverage, longest, fewestReadings = 3, 30 * time.Second, time.Hour, 4
	if max(job.Settle, job.Average) > longest || job.Settle < 0 {
		return nil, fault.Inputf("a state may take up to an hour to settle, and as long for its mean")
	}
	opts, floor := &ds2780.Opts{Clock: s.Clock}, 0.0
	if cell := cmp.Or(job.Cell, s.Cell); cell != nil {
		opts.SenseResistor, floor = cell.Model.Scale(), units.Volts(cell.Model.EmptyVoltage)
	}
	if job.Cutoff = cmp.Or(job.Cutoff, max(usualCutoff, floor)); job.Cutoff < floor {
		return nil, fault.Inputf("the cell is empty at %g V; give a cut-off no lower than that", floor)
	}
	v := &Survey{SurveyJob: job, station: s, readings: max(fewestReadings, int(cmp.Or(job.Average, usualAverage)/ds2780.ConversionTime))}
	if err := v.openTable(); err != nil {
		return nil, err
	}
	for i, state := range v.table.States {
		if job.Again || math.IsNaN(state.Amps) {
			v.due = append(v.due, i)
		}
	}
	var err error
	if v.gauge, err = ds2780.Find(s.Bus, job.ROM, opts); err == nil && job.Apply != nil {
		err = job.Apply.Attach(s)
	}
	return v, err
}

// Estimate returns how many states are to be measured, and the least time that takes.
func (v *Survey) Estimate() (states int, takes time.Duration) {
	return len(v.due), time.Duration(len(v.due)) * ds2780.ConversionTime * time.Duration(v.discarded()+v.readings)
}

// Missing counts the states that have no current.
func (v *Survey) Missing() int {
	return len(slices.DeleteFunc(v.table.Currents(), func(amps float64) bool { return !math.IsNaN(amps) }))
}

// Run tells of each state once it is saved. A state that fails is passed over,
// unless several do in a row. The caution is what the operator must know afterwards.
func (v *Survey) Run(ctx context.Context, tell func(Measurement)) (caution string, err error) {
	if err := v.save(); err != nil || len(v.due) == 0 {
		return "", err
	}
	var devices []Applier
	if v.Apply != nil {
		devices = append(devices, v.Apply)
	}
	if v.station.Rig != nil || v.Apply == nil {
		virtual := &Virtual{}
		if err := virtual.Attach(v.station); err != nil {
			return "", err
		}
		devices = append(devices, virtual)
	}
	if err = v.step(ctx, devices, tell); err != nil {
		err = fmt.Errorf("%w. What was measured is in %s, and a second run fills in what it lacks", err, v.File)
	}
	for _, device := range devices {
		caution += device.Release()
	}
	return caution, err
}

// stateError concerns one state only.
type stateError struct{ error }

func (v *Survey) step(ctx context.Context, devices []Applier, tell func(Measurement)) error {
	const mostInARow = 3
	var failed, inARow int
	for _, state := range v.due {
		order := Order{Choices: v.table.Choices(state), Load: loadprofile.Profile{Seconds: []float64{0}, Amps: []float64{virtualAmps(v.Device, state)}}}
		m, err := v.measure(ctx, devices, order)
		m.State, m.Words = order.state(), v.table.Describe(state)
		switch {
		case err == nil:
			v.table.States[state].Amps, inARow = m.Mean/1000, 0
			err = v.save()
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.As(err, new(stateError)):
			m.Error, err, failed, inARow = err.Error(), nil, failed+1, inARow+1
		default:
			return err
		}
		if tell(m); err != nil {
			return err
		}
		if inARow == mostInARow {
			return fault.Hardwaref("%d states failed in a row; the last: %s", inARow, m.Error)
		}
	}
	if failed > 0 {
		return fault.Hardwaref("%d of %d states could not be measured", failed, len(v.due))
	}
	return nil
}

// virtualAmps is what the rig's device draws: the file's current, or else an
// invented one, of 4 mA and up to 2 mA more for each setting.
func virtualAmps(d *policy.Device, state int) float64 {
	amps := d.States[state].Amps
	if !math.IsNaN(amps) {
		return amps
	}
	amps = 0.004
	for i, value := range d.States[state].Values {
		amps += 0.002 * float64(value) / float64(len(d.Settings[i].Values))
	}
	return amps
}
