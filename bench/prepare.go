package bench

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/soak"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// prepare does what a step needs before it is sampled.
func (r *run) prepare(ctx context.Context, p *progress) error {
	drawn, given := r.peaks(p.Step)
	if drawn > 0 || given > 0 {
		p.peak = level{peak: drawn, limit: cmp.Or(p.Voltage, r.Script.Limits.MaxVoltage)}
	}
	switch p.Action {
	case profiles.Play:
		p.cursor = newCursor(r.patterns[p.Step])
		return nil
	case profiles.Charge:
		if p.until.Voltage.Direction == profiles.Rising {
			p.peak.limit = p.until.Voltage.Level
		}
		return nil
	case profiles.Discharge, profiles.Hold, profiles.Rest, profiles.Observe:
		return nil
	}
	if err := r.outputs.set(ctx, level{}); err != nil {
		return err
	}
	if p.Action == profiles.Soak {
		p.soak = &soak.Watch{Target: units.Celsius(p.Temperature), Began: r.clock.Now()}
		p.until.Time = max(p.until.Time, time.Millisecond)
	} else {
		p.until = profiles.Until{Time: ds2780.ConversionTime + time.Second/2} // for the gauge's results to follow
	}
	err := r.chore(ctx, p.Step)
	r.watch, r.last = r.newWatch(), observation{} // nothing was read meanwhile
	return err
}

// chore carries out a step that is done at once, with the outputs off.
func (r *run) chore(ctx context.Context, step *profiles.Step) error {
	switch step.Action {
	case profiles.SetChamber, profiles.Soak:
		return r.setChamber(ctx, step.Temperature)
	case profiles.Prompt:
		const patience = 7 * 24 * time.Hour
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if _, err := r.Operator(ctx, step.Message+" Then press Enter."); err != nil {
			return fmt.Errorf("the prompt was not answered: %w", err)
		}
		return nil
	case profiles.Program:
		return r.program()
	case profiles.CalibrateGain, profiles.CalibrateOffset:
		return r.calibrate(ctx, step)
	case profiles.SetACR:
		return r.gauge.SetACR(step.Charge)
	case profiles.SetSOC:
		return r.gauge.SetSOC(step.Percent)
	case profiles.SetAS:
		return r.gauge.SetAgeScalar(step.Percent / 100)
	case profiles.ClearFlags:
		return r.gauge.ClearFlags()
	}
	return fault.Inputf("the action %q is unknown", step.Action)
}

func (r *run) setChamber(ctx context.Context, t physic.Temperature) error {
	r.heating = true
	return r.Station.Instruments.Chamber.Hold(ctx, t)
}

func (r *run) stopChamber(ctx context.Context) {
	if !r.heating {
		return
	}
	if err := r.Station.Instruments.Chamber.Standby(context.WithoutCancel(ctx)); err != nil {
		r.note(true, "THE CHAMBER MAY STILL BE RUNNING: %v", err)
	}
}

func (r *run) showDifference(difference string) error {
	r.events.send(Note{Text: "Writing to the gauge's EEPROM:\n" + difference})
	return nil
}

func (r *run) program() error {
	cell := r.Script.Cell
	w := eeprom.Writer{Gauge: r.gauge, DataDir: r.DataDir, Clock: r.clock, Simulated: r.Station.Simulated, Confirm: r.showDifference}
	result, err := w.Apply(func(m *ds2780.Memory) error { return cell.Apply(&m.Params) })
	if err == nil && result.Changed {
		r.manifest.EEPROM = fmt.Sprintf("%X", result.After.Params[:])
		r.note(false, "The gauge was programmed with %s, and verified. Backup: %s", cell.Name, result.Backup)
	}
	return err
}

func (r *run) calibrate(ctx context.Context, step *profiles.Step) (err error) {
	limits, model := r.Script.Limits, r.Script.Cell.Model
	model.EmptyVoltage = max(model.EmptyVoltage, limits.MinVoltage)
	s := calibrate.Setup{
		Gauge: r.gauge, Model: model, Instruments: r.Station.Instruments, DataDir: r.DataDir,
		Clock: r.clock, Simulated: r.Station.Simulated, Confirm: r.showDifference,
	}
	if step.Action == profiles.CalibrateOffset {
		var result calibrate.OffsetResult
		if result, err = calibrate.Offset(ctx, s, calibrate.OffsetOptions{}); err == nil {
			r.note(false, "The offset was calibrated, from %+.1f to %+.1f µV. Certificate: %s", result.ErrorBefore, result.ErrorAfter, result.Certificate)
		}
	} else {
		s.Model.FullVoltage = min(model.FullVoltage, limits.MaxVoltage)
		usual := min(limits.MaxCurrent, units.FromAmps(units.MilliAmpHours(model.RatedCapacity)/2000), ds2780.FullScale(model.Scale())/2)
		var result calibrate.GainResult
		if result, err = calibrate.Gain(ctx, s, calibrate.GainOptions{Current: cmp.Or(step.Current, usual)}); err == nil {
			r.note(false, "The gain was calibrated, from %+.2f to %+.2f %%. Certificate: %s", result.ErrorBefore, result.ErrorAfter, result.Certificate)
		}
	}
	if r.outputs.switched = r.clock.Now(); err != nil {
		return err
	}
	memory, err := r.gauge.Shadow()
	if err != nil {
		return err
	}
	r.manifest.EEPROM = fmt.Sprintf("%X", memory.Params[:])
	return r.rangeMeter(ctx)
}
