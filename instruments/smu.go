package instruments

import (
	"context"
	"errors"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/scpi"
	"github.com/gaugebench/gaugebench/internal/units"
)

// smu is a source-measure unit, as both load and source. It always sources a
// voltage with a current limit, so a dead host leaves a taper, not a drain.
//
// A voltage source drives current either way. So the limit stays at a trickle
// while the cell is on the wrong side of the voltage, and the unit then looks
// like a plain load at its cut-off, or a plain supply on a full cell.
type smu struct {
	base
	smuModel
	clock clock.Clock

	direction float64                // 1 to charge, -1 to discharge, 0 when off
	armed     Demand                 // Cutoff is the voltage that is sourced
	level     physic.ElectricCurrent // as asked for
	limit     physic.ElectricCurrent // as confirmed by the instrument; 0 if in doubt
}

// smuModel is what differs between the units.
type smuModel struct {
	offState []scpi.Setting // makes "off" an open relay, not a 0 V source
	setUp    []scpi.Setting // *RST would undo offState, so this sets all that matters
	// limitHeader sets the current limit, and read asks for "volts,amps;in limit".
	limitHeader, read string
	ranges            []currentRange
}

const smuTrickle = 5 * physic.MicroAmpere

func newSMU(ctx context.Context, b base, p port, m smuModel) (Instrument, error) {
	b.can.MinCurrent, b.can.MaxCurrent = 2*smuTrickle, 1050*physic.MilliAmpere
	b.can.MaxVoltage, b.can.MaxPower = 21*physic.Volt, 22*physic.Watt
	return &smu{base: b, smuModel: m, clock: p.Clock}, b.conn.Apply(ctx, m.offState...)
}

func (s *smu) Sink(ctx context.Context, d Demand) error { return s.drive(ctx, -1, d) }

func (s *smu) Supply(ctx context.Context, o Offer) error {
	return s.drive(ctx, 1, Demand{Current: o.Current, Peak: s.can.MaxCurrent, Cutoff: o.Voltage})
}

func (s *smu) drive(ctx context.Context, direction float64, d Demand) (err error) {
	if err = d.check(s.can); err != nil {
		return err
	}
	s.level = d.Current
	switch {
	case direction != s.direction || !d.continues(s.armed):
		err = s.switchOn(ctx, direction, d)
	case s.limit > smuTrickle:
		if err = s.requireOn(ctx); err == nil {
			err = s.setLimit(ctx, d.Current)
		}
	default:
		_, err = s.Measure(ctx)
	}
	if err != nil {
		return errors.Join(err, s.Off(context.WithoutCancel(ctx)))
	}
	return nil
}

func (s *smu) switchOn(ctx context.Context, direction float64, d Demand) error {
	const relaySettles = 20 * time.Millisecond
	for _, step := range []func() error{
		// The off state comes first: someone may have reset the unit since it was opened.
		func() error { return s.conn.Apply(ctx, s.offState...) },
		func() error { return s.Off(ctx) },
		func() error { return s.conn.Apply(ctx, s.setUp...) },
		func() error { return s.setLimit(ctx, smuTrickle) },
		func() error { return s.conn.Apply(ctx, scpi.Value(":SOUR:VOLT", units.Volts(d.Cutoff), 0.001)) },
		func() error { return s.conn.Apply(ctx, scpi.Word(":OUTP", "ON")) },
		func() error { return s.clock.Sleep(ctx, relaySettles) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	s.direction, s.armed = direction, d
	_, err := s.Measure(ctx) // lifts the limit, if the trickle flows the right way
	return err
}

func (s *smu) setLimit(ctx context.Context, limit physic.ElectricCurrent) error {
	s.limit = 0
	amps := units.Amps(limit)
	err := s.conn.Set(ctx, scpi.Value(s.limitHeader, amps, amps/1000))
	if err == nil {
		s.limit = limit
	}
	return err
}

// requireOn guards a reading: a 2400 that is read while off never answers.
func (s *smu) requireOn(ctx context.Context) error {
	on, err := s.conn.Bool(ctx, ":OUTP?")
	if err == nil && (!on || s.direction == 0) {
		err = s.conn.Errorf("its output is off, or was not switched on by this run; check that nobody has used its panel")
	}
	return err
}

func (s *smu) Measure(ctx context.Context) (Reading, error) {
	if err := s.requireOn(ctx); err != nil {
		return Reading{}, err
	}
	r, err := s.sample(ctx)
	if err != nil {
		return Reading{}, err
	}
	forward := r.Current * physic.ElectricCurrent(s.direction)
	limit := smuTrickle
	if forward > smuTrickle/2 || s.limit > smuTrickle && forward >= -r.Accuracy.Floor {
		limit = s.level
	}
	if limit == s.limit {
		return r, nil
	}
	if err := s.setLimit(ctx, limit); err != nil {
		return Reading{}, err
	}
	return s.sample(ctx)
}

func (s *smu) sample(ctx context.Context) (Reading, error) {
	answer, err := s.conn.Query(ctx, s.read)
	if err != nil {
		return Reading{}, err
	}
	volts, rest, _ := strings.Cut(answer, ",")
	amps, inLimit, _ := strings.Cut(rest, ";")
	var x [3]float64
	for i, field := range [...]string{volts, amps, inLimit} {
		if x[i], err = s.conn.Parse(s.read, field); err != nil {
			return Reading{}, err
		}
	}
	current := units.FromAmps(x[1])
	return Reading{
		Voltage: units.FromVolts(x[0]), Current: current,
		// Autoranging goes no higher than the range of the limit.
		Accuracy: rangeFor(s.ranges, max(s.limit, current, -current), 1.05).accuracy(),
		Limited:  x[2] == 0 || s.limit == smuTrickle,
	}, nil
}

func (s *smu) Off(ctx context.Context) error {
	s.direction, s.armed, s.limit = 0, Demand{}, 0
	return s.conn.Set(context.WithoutCancel(ctx), scpi.Word(":OUTP", "OFF"))
}
