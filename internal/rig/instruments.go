package rig

import (
	"context"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Instruments returns the rig's load, source and meter.
func (r *Rig) Instruments() instruments.Set {
	return instruments.Set{
		Load:   loadPanel{panel{r, "load"}},
		Source: sourcePanel{panel{r, "source"}},
		Meter:  meterPanel{panel{r, "meter"}},
	}
}

type load struct {
	on, tripped  bool
	amps, cutoff float64
}

func (l *load) drive(volts, ohms float64) float64 {
	if l.on && volts-l.amps*ohms < l.cutoff {
		l.on, l.tripped = false, true
	}
	if !l.on {
		return 0
	}
	return -l.amps
}

type source struct {
	on          bool
	amps, volts float64
}

func (s *source) drive(volts, ohms float64) float64 {
	if !s.on {
		return 0
	}
	return max(0, min(s.amps, (s.volts-volts)/ohms))
}

type panel struct {
	r    *Rig
	role string
}

func (p panel) Identity() string { return "simulated " + p.role }
func (panel) Close() error       { return nil }

func (p panel) reading(now circuit, limited bool) instruments.Reading {
	return instruments.Reading{
		Voltage: units.FromVolts(now.terminalVolts + 0.2e-3*p.r.noise.NormFloat64()),
		Current: units.FromAmps(now.amps * (1 + 0.5e-3*p.r.noise.NormFloat64())),
		Limited: limited,
	}
}

type loadPanel struct{ panel }

func (p loadPanel) Sink(ctx context.Context, d instruments.Demand) error {
	defer p.r.enter()()
	p.r.load = load{on: ctx.Err() == nil, amps: units.Amps(d.Current), cutoff: units.Volts(d.Cutoff)}
	return ctx.Err()
}

func (p loadPanel) Measure(ctx context.Context) (instruments.Reading, error) {
	defer p.r.enter()()
	now := p.r.solve()
	return p.reading(now, p.r.load.tripped), ctx.Err()
}

func (p loadPanel) Off(context.Context) error {
	defer p.r.enter()()
	p.r.load = load{}
	return nil
}

type sourcePanel struct{ panel }

func (p sourcePanel) Supply(ctx context.Context, o instruments.Offer) error {
	defer p.r.enter()()
	p.r.source = source{on: ctx.Err() == nil, amps: units.Amps(o.Current), volts: units.Volts(o.Voltage)}
	return ctx.Err()
}

func (p sourcePanel) Measure(ctx context.Context) (instruments.Reading, error) {
	defer p.r.enter()()
	now := p.r.solve()
	return p.reading(now, p.r.source.on && now.amps < p.r.source.amps), ctx.Err()
}

func (p sourcePanel) Off(context.Context) error {
	defer p.r.enter()()
	p.r.source = source{}
	return nil
}

type meterPanel struct{ panel }

func (p meterPanel) Current(ctx context.Context) (physic.ElectricCurrent, error) {
	const integration = 200 * time.Millisecond
	if err := p.r.Clock.Sleep(ctx, integration); err != nil {
		return 0, err
	}
	defer p.r.enter()()
	return units.FromAmps(p.r.solve().amps + 0.3e-6*p.r.noise.NormFloat64()), nil
}
