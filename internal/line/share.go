package line

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/relay"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
)

// longestGather is how long an idle load waits for packs that are on their way.
const longestGather = 12 * time.Second

// share hands the load and the meter to the fixtures in rounds. In a round the
// relays put some packs in series, one current flows, and all are taken out
// again. Taking turns is rounds of one. Relays move only while the load is off.
type share struct {
	bench    *station.Line
	most     int                  // packs in a round
	accuracy instruments.Accuracy // of the meter
	halt     func(error)          // stops the line

	busy      atomic.Bool // guards the instruments, the relays, what follows, and every tap
	expected  int         // taps that will want a round
	queue, on []*tap
	idleSince time.Time
	closed    map[periph.Address]bool // relays that are not known to be released
	own       recent[instruments.Reading]
	reference recent[physic.ElectricCurrent]
}

func newShare(ctx context.Context, bench *station.Line, r *Recipe, halt func(error)) (s *share, err error) {
	const touchSafeVolts = 60
	s = &share{bench: bench, most: 1, halt: halt, closed: map[periph.Address]bool{}}
	load, meter := bench.Instruments.Load, bench.Instruments.Meter
	if load == nil || load.Abilities().Manual || meter != nil && meter.Abilities().Manual {
		return nil, fault.Inputf("the recipe calibrates, which needs a [load] and, if any, a [meter] that the computer controls; add them to the station file")
	}
	if len(bench.Fixtures) > 1 && bench.Bus == nil {
		return nil, fault.Inputf("several fixtures cannot calibrate on one load without relays; add a [sharing] table to the station file")
	}
	can, current := load.Abilities(), r.gain.Current
	if current < can.MinCurrent || current > can.MaxCurrent {
		return nil, fault.Inputf("%s draws %s to %s; give the recipe a current in that range", load.Identity(), units.FormatCurrent(can.MinCurrent), units.FormatCurrent(can.MaxCurrent))
	}
	if bench.Series {
		s.most = max(1, int(min(touchSafeVolts, units.Volts(can.MaxVoltage), units.Watts(can.MaxPower)/units.Amps(current))/r.volts.high))
	}
	for _, f := range bench.Fixtures {
		if f.Relay != 0 {
			s.closed[f.Relay] = true // a program that died may have left it so
		}
	}
	if err = s.cut(); err == nil && meter != nil {
		s.accuracy, err = meter.Expect(ctx, current)
	}
	return s, err
}

// hold is a lock that waits by sleeping, as tasks on the rig's clock must.
func (s *share) hold() (release func()) {
	for !s.busy.CompareAndSwap(false, true) {
		clock.Pause(s.bench.Clock, 10*time.Millisecond)
	}
	return func() { s.busy.Store(false) }
}

// nextRound takes from the queue the packs whose round is due, if one is.
func (s *share) nextRound() (round []*tap) {
	if len(s.on) > 0 || len(s.queue) == 0 {
		return nil
	}
	first, now := s.queue[0], s.bench.Clock.Now()
	if first.alone {
		s.queue = s.queue[1:]
		return []*tap{first}
	}
	if len(s.queue) < min(s.most, s.expected) && min(now.Sub(first.since), now.Sub(s.idleSince)) < longestGather {
		return nil
	}
	s.queue = slices.DeleteFunc(s.queue, func(t *tap) bool {
		if t.alone || len(round) == s.most {
			return false
		}
		round = append(round, t)
		return true
	})
	return round
}

// start switches a round on. Each of its taps ends up on, or with an error.
func (s *share) start(ctx context.Context, round []*tap, each instruments.Demand) {
	// A relay that sticks would join two cells in parallel. In series it only
	// adds one to the string, which the voltage shows.
	var stuck error
	if !s.bench.Series {
		stuck = s.release()
	}
	for _, t := range round {
		if t.err = stuck; t.err == nil && t.relay != 0 {
			s.closed[t.relay] = true
			t.err = relay.Set(s.bench.Bus, t.relay, true)
		}
		if t.err == nil {
			s.on = append(s.on, t)
		}
	}
	if len(s.on) == 0 {
		return
	}
	if err := s.sink(ctx, each); err != nil {
		s.fail(err)
	}
}

func (s *share) sink(ctx context.Context, each instruments.Demand) error {
	const relaysSettle, lessThanACell = 20 * time.Millisecond, 1500 * physic.MilliVolt
	set := s.bench.Instruments
	// The string may fall only as far as its weakest cell may.
	var sum physic.ElectricPotential
	margin := s.on[0].volts
	for _, t := range s.on {
		sum, margin = sum+t.volts, min(margin, t.volts-each.Cutoff)
		t.shared = t.shared || len(s.on) > 1
	}
	clock.Pause(s.bench.Clock, relaysSettle)
	if set.Meter != nil {
		if _, err := set.Meter.Expect(ctx, each.Current); err != nil {
			return err
		}
	}
	if err := set.Load.Sink(ctx, instruments.Demand{Current: each.Current, Cutoff: sum - margin}); err != nil {
		return err
	}
	r, err := s.measure(ctx)
	if err == nil && r.Voltage > sum+lessThanACell {
		return fault.Hardwaref("the load sees %s, and the packs that it should see have %s; look for a relay that sticks", units.FormatVoltage(r.Voltage), units.FormatVoltage(sum))
	}
	return err
}

var errOpen = fault.Hardwaref("the load cannot draw its current; check the pack's power contacts, the leads and the meter's fuse")

func (s *share) measure(ctx context.Context) (instruments.Reading, error) {
	r, err := s.own.get(ctx, s.bench.Clock, s.bench.Instruments.Load.Measure)
	if err == nil && r.Limited {
		err = errOpen
	}
	return r, err
}

// fail ends the round at once, with an error for each of its packs.
func (s *share) fail(err error) {
	for _, t := range s.on {
		t.err = fault.As(fault.Hardware, err)
	}
	_ = s.cut() // which halts the line if it fails
}

// cut ends the round. A pack that had not finished measuring must start again.
func (s *share) cut() error {
	for _, t := range s.on {
		if !t.done {
			if t.disturbed = true; t.err == nil {
				t.err = fault.Hardwaref("another fixture ended the shared current")
			}
		}
	}
	s.on, s.own, s.reference = nil, recent[instruments.Reading]{}, recent[physic.ElectricCurrent]{}
	err := s.bench.Instruments.Off()
	if err != nil {
		s.halt(err)
	}
	// Even then: a relay that opens under load is better than a cell that drains.
	_ = s.release() // start deals with a relay that sticks
	s.idleSince = s.bench.Clock.Now()
	return err
}

func (s *share) release() (errs error) {
	for _, f := range s.bench.Fixtures {
		if s.closed[f.Relay] {
			err := relay.Set(s.bench.Bus, f.Relay, false)
			s.closed[f.Relay], errs = err != nil, errors.Join(errs, err)
		}
	}
	return errs
}

// recent is a reading that all the packs of a round may use.
type recent[T any] struct {
	value T
	until time.Time
}

func (r *recent[T]) get(ctx context.Context, c clock.Clock, read func(context.Context) (T, error)) (value T, err error) {
	if c.Now().Before(r.until) {
		return r.value, nil
	}
	if value, err = read(ctx); err == nil {
		r.value, r.until = value, c.Now().Add(500*time.Millisecond)
	}
	return value, err
}
