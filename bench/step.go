package bench

import (
	"context"
	"math"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

const (
	sampleInterval = ds2780.ConversionTime
	retryInterval  = time.Second // after a missed reading
)

// ending says why a step is over. The zero value means that it is not.
type ending struct {
	reason    string
	atVoltage bool
}

func (r *run) step(ctx context.Context, step profiles.Step) error {
	if err := r.switchTo(ctx, step); err != nil {
		return err
	}
	began := r.clock.Now()
	r.manifest.Steps = append(r.manifest.Steps, runlog.Step{Text: step.Text, Start: r.seconds(began)})
	record := &r.manifest.Steps[len(r.manifest.Steps)-1]
	r.tally.begin(step.Action)
	defer func() { r.manifest.Discharges = r.tally.stretches() }()
	if err := r.log.SaveManifest(&r.manifest); err != nil {
		return fault.As(fault.Hardware, err)
	}
	for lastVolts := math.NaN(); ; {
		o := r.observe(ctx)
		if err := ctx.Err(); err != nil {
			return err
		}
		end, err := ended(step, o, o.at.Sub(began), lastVolts)
		if unsafe := r.watch.check(o, r.clock.Now(), step.Action == profiles.Discharge && !end.atVoltage); unsafe != nil {
			end, err = ending{}, unsafe
		}
		row := r.row(o)
		record.End, record.EndedBy = row.Seconds, end.reason
		r.tally.add(row, o.settled, end.atVoltage)
		if logErr := r.log.Append(row); err == nil {
			err = fault.As(fault.Hardware, logErr)
		}
		r.announce(step, o, o.at.Sub(began))
		if err != nil || end.reason != "" {
			return err
		}
		if !math.IsNaN(row.Volts) {
			lastVolts = row.Volts
		}
		if err := r.clock.Sleep(ctx, nextSample(step, o, began).Sub(r.clock.Now())); err != nil {
			return err
		}
	}
}

func nextSample(step profiles.Step, o observation, began time.Time) time.Time {
	next := o.at.Add(sampleInterval)
	if !o.complete() {
		next = o.at.Add(retryInterval)
	}
	if end := began.Add(step.Until.Time); step.Until.Time > 0 && end.Before(next) {
		return end
	}
	return next
}

// switchTo sets the outputs for a step. Current starts only on a fresh reading
// that is within the limits.
func (r *run) switchTo(ctx context.Context, step profiles.Step) error {
	set, limits := r.Station.Instruments, r.Script.Limits
	var wanted instruments.Output
	switch step.Action {
	case profiles.Discharge:
		wanted = set.Load
	case profiles.Charge, profiles.Hold:
		wanted = set.Source
	}
	if first := len(r.manifest.Steps) == 0; first || wanted != r.active {
		if err := set.Off(); err != nil {
			return err
		}
		if r.active != nil {
			r.active, r.switched = nil, r.clock.Now()
		}
	}
	if wanted == nil {
		return nil
	}
	reading, err := r.gauge.Read()
	if err == nil {
		err = r.watch.check(observation{at: r.clock.Now(), gauge: &reading}, r.clock.Now(), false)
	}
	if err != nil {
		return err
	}
	switch step.Action {
	case profiles.Discharge:
		err = set.Load.Sink(ctx, instruments.Demand{Current: step.Current, Cutoff: limits.MinVoltage})
	case profiles.Charge:
		offer := instruments.Offer{Current: step.Current, Voltage: step.Until.Voltage}
		if offer.Voltage == 0 {
			offer.Voltage = limits.MaxVoltage
		}
		err = set.Source.Supply(ctx, offer)
	case profiles.Hold:
		err = set.Source.Supply(ctx, instruments.Offer{Current: limits.MaxCurrent, Voltage: step.Voltage})
	}
	r.active, r.switched = wanted, r.clock.Now()
	return err
}

// ended decides from one observation whether a step is over.
func ended(step profiles.Step, o observation, elapsed time.Duration, lastVolts float64) (ending, error) {
	// How near its end a step must have been for the instrument's own limit to count as that end.
	const nearVolts = 0.3
	until, volts := step.Until, o.volts()
	goal := units.Volts(until.Voltage)
	reached := ending{"reached " + units.FormatVoltage(until.Voltage), true}
	limited := o.output != nil && o.output.Limited
	switch step.Action {
	case profiles.Discharge:
		if goal > 0 && (volts <= goal || limited && lastVolts < goal+nearVolts) {
			return reached, nil
		}
		if limited {
			return ending{}, fault.Safetyf("the load stopped by itself, with the pack at %.3f V: it met min_voltage, or a lead came off", volts)
		}
	case profiles.Charge:
		if goal > 0 && (volts >= goal || limited && volts > goal-nearVolts) {
			return reached, nil
		}
	}
	switch {
	case until.Current > 0 && math.Abs(o.amps()) <= units.Amps(until.Current):
		return ending{reason: "fell to " + units.FormatCurrent(until.Current)}, nil
	case until.Time > 0 && elapsed >= until.Time:
		return ending{reason: "time was up"}, nil
	}
	return ending{}, nil
}

func (r *run) announce(step profiles.Step, o observation, elapsed time.Duration) {
	if r.events == nil {
		return
	}
	s := Sample{Elapsed: o.at.Sub(r.began), Gauge: o.gauge, Delivered: units.FromMilliAmpHours(r.tally.stepMAh), TimeLeft: -1}
	if step.Until.Time > 0 {
		s.Progress = elapsed.Seconds() / step.Until.Time.Seconds()
	}
	if o.gauge != nil {
		if s.TimeLeft = r.tally.timeLeft(o.gauge.RAAC); s.TimeLeft >= 0 && step.Until.Voltage > 0 {
			s.Progress = max(s.Progress, elapsed.Seconds()/(elapsed+s.TimeLeft).Seconds())
		}
		if step.Action == profiles.Charge && step.Until.Voltage > 0 {
			s.Progress = max(s.Progress, float64(o.gauge.RARC)/100)
		}
	}
	if amps := math.Abs(o.amps()); step.Until.Current > 0 && amps > 0 {
		s.Progress = max(s.Progress, units.Amps(step.Until.Current)/amps)
	}
	s.Progress = min(s.Progress, 1)
	r.events.send(s)
}
