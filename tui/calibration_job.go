package tui

import (
	"context"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/station"
)

// calOutcome is how a procedure ended.
type calOutcome struct {
	calibrate.Result
	gauge, before, after string
	findings             []calibrate.Finding
	simulated            bool
	err                  error
}

func (c *calibration) begin() {
	p, settings, config := c.procedure(), c.settings, c.Config
	var model ds2780.Model
	switch {
	case c.mistake != nil:
		c.fail(c.mistake)
		return
	case c.cell != nil:
		model = c.cell.Model
	case p.adjust != nil:
		c.goTo(cellTitle)
		c.warn("Calibration needs the cell's sense resistor and limits. Open its profile, or read it from the chip, and then go back.")
		return
	}
	var o calOutcome // the job's, until it is done
	work := func(ctx context.Context, open *station.Station) (err error) {
		if o.simulated = open.Simulated; p.adjust == nil {
			o.findings, err = calibrate.SelfTest(calibrate.Board{Bus: open.Bus, ROM: config.ROM, Model: model, Clock: open.Clock})
			return err
		}
		setup := calibrate.Setup{
			Model: model, DataDir: config.DataDir, Clock: open.Clock, Simulated: open.Simulated,
			Confirm:  func(difference string) error { return c.askToWrite(ctx, difference) },
			Progress: func(step string) { c.post(func() { c.steps = append(c.steps, step) }) },
		}
		if setup.Gauge, err = ds2780.Find(open.Bus, config.ROM, &ds2780.Opts{Clock: open.Clock, SenseResistor: model.Scale()}); err != nil {
			return err
		}
		if setup.Instruments, err = settings.byHand(ctx, open.Instruments, c.ask); err != nil {
			return err
		}
		o.gauge = setup.Gauge.String()
		o.Result, o.before, o.after, err = p.adjust(ctx, setup, settings)
		return err
	}
	done := func(err error) {
		o.err = err
		c.stage, c.outcome, c.scrolled = calEnded, o, 0
		c.ring()
	}
	if c.start(job{name: "the calibration", roles: settings.roles(p), work: work, done: done}) {
		c.stage, c.steps, c.stopping = calRunning, nil, false
	}
}

// roles returns which of the station's instruments take part.
func (o calSettings) roles(p *calProcedure) (roles station.Roles) {
	if p.heats {
		roles = station.Chamber
	}
	switch {
	case p.adjust == nil || o.reference == calByResistor:
		return roles
	case o.reference == calByHandheld:
		return roles | station.Load | station.Source
	}
	return roles | station.Electrical
}

// byHand gives the operator the roles that the settings leave to them.
func (o calSettings) byHand(ctx context.Context, set instruments.Set, ask instruments.Operator) (instruments.Set, error) {
	const driver = "manual"
	manual, err := instruments.Open(ctx, instruments.Station{
		Load: &instruments.Config{Driver: driver}, Chamber: &instruments.Config{Driver: driver},
		Meter: &instruments.Config{Driver: driver, Accuracy: o.accuracy},
	}, instruments.Options{Operator: ask})
	if o.reference == calByResistor {
		set.Load = manual.Load
	}
	if o.handheld() {
		set.Meter = manual.Meter
	}
	if o.temperatures != nil && set.Chamber == nil {
		set.Chamber = manual.Chamber
	}
	return set, err
}
