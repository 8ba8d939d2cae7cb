package bench

import (
	"context"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
)

// level is what the outputs are to do. The zero value is off.
type level struct {
	current physic.ElectricCurrent   // positive when charging
	peak    physic.ElectricCurrent   // the most that the step will draw
	limit   physic.ElectricPotential // the load's cut-off, or the source's voltage
}

// outputs keeps the load and the source at a level. Only one is ever on.
type outputs struct {
	instruments.Set
	clock clock.Clock

	level    level
	active   instruments.Output // nil when both are off
	switched time.Time          // when the current last changed by much
}

func (o *outputs) set(ctx context.Context, want level) error {
	var out instruments.Output
	switch {
	case want.current < 0:
		out = o.Load
	case want.current > 0:
		out = o.Source
	}
	if out == nil || magnitude(want.current) < out.Abilities().MinCurrent {
		want, out = level{}, nil
	}
	change := magnitude(want.current - o.level.current)
	// Constant power and resistance ask for a slightly new current at every sample.
	if change <= magnitude(want.current)/1000 && want.limit == o.level.limit && want.peak == o.level.peak {
		return nil
	}
	if o.active != nil && (out == nil || want.current > 0 != (o.level.current > 0)) {
		if err := o.Off(); err != nil {
			return err
		}
	}
	var err error
	switch {
	case want.current < 0:
		err = o.Load.Sink(ctx, instruments.Demand{Current: -want.current, Peak: want.peak, Cutoff: want.limit})
	case want.current > 0:
		err = o.Source.Supply(ctx, instruments.Offer{Current: want.current, Voltage: want.limit})
	}
	if change > magnitude(want.current)/20 {
		o.switched = o.clock.Now()
	}
	o.level, o.active = want, out
	return err
}

func magnitude[T ~int64](x T) T { return max(x, -x) }
