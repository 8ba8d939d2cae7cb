package line

import (
	"context"
	"slices"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
)

// tap is one pack's use of a share. To the calibration it is a load of its own.
type tap struct {
	instruments.Instrument
	share *share
	relay periph.Address
	volts physic.ElectricPotential // of the pack, at rest

	alone     bool // it wants rounds to itself
	since     time.Time
	done      bool // it has what it wants of this round
	err       error
	shared    bool // it has been in a round with others
	disturbed bool // a round has ended under it
	left      bool
}

// join announces a pack, so that a round can wait for it.
func (s *share) join(relay periph.Address) *tap {
	defer s.hold()()
	s.expected++
	return &tap{Instrument: s.bench.Instruments.Load, share: s, relay: relay}
}

func (t *tap) leave() {
	defer t.share.hold()()
	if !t.left {
		t.left = true
		t.share.expected--
	}
}

// begin returns the instruments for one try at calibrating.
func (t *tap) begin(volts physic.ElectricPotential, alone bool) instruments.Set {
	defer t.share.hold()()
	t.volts, t.alone, t.shared, t.disturbed = volts, alone, false, false
	set := instruments.Set{Load: t}
	if meter := t.share.bench.Instruments.Meter; meter != nil {
		set.Meter = tapMeter{meter, t}
	}
	return set
}

// holding runs f with the share held.
func (t *tap) holding(f func(s *share) bool) bool {
	defer t.share.hold()()
	return f(t.share)
}

const roundPoll = 50 * time.Millisecond

// Sink waits for a round, and starts it if it is due.
func (t *tap) Sink(ctx context.Context, d instruments.Demand) (err error) {
	t.holding(func(s *share) bool {
		t.since, t.done, t.err, s.queue = s.bench.Clock.Now(), false, nil, append(s.queue, t)
		return true
	})
	for err == nil && t.holding(func(s *share) bool {
		if round := s.nextRound(); round != nil {
			s.start(ctx, round, d)
		}
		err = t.err
		return slices.Contains(s.queue, t)
	}) {
		err = t.share.bench.Clock.Sleep(ctx, roundPoll)
	}
	return err
}

// Off gives the others of the round a moment to finish, and no longer: this
// pack may be leaving because it is at a limit.
func (t *tap) Off(context.Context) (err error) {
	c := t.share.bench.Clock
	for last := c.Now().Add(time.Second); t.holding(func(s *share) bool {
		t.done, s.queue = true, slices.DeleteFunc(s.queue, func(other *tap) bool { return other == t })
		if !slices.Contains(s.on, t) {
			return false
		}
		if c.Now().Before(last) && slices.ContainsFunc(s.on, func(other *tap) bool { return !other.done }) {
			return true
		}
		err = s.cut()
		return false
	}); {
		clock.Pause(c, roundPoll)
	}
	return err
}

// Measure reads the load, which sees the whole string.
func (t *tap) Measure(ctx context.Context) (instruments.Reading, error) {
	return readInRound(t, func() (instruments.Reading, error) { return t.share.measure(ctx) })
}

func readInRound[T any](t *tap, read func() (T, error)) (value T, err error) {
	defer t.share.hold()()
	if t.err == nil {
		if value, err = read(); err != nil {
			t.share.fail(err)
		}
	}
	return value, t.err
}

// tapMeter is the shared meter, whose range is set before each round.
type tapMeter struct {
	instruments.Meter
	tap *tap
}

func (m tapMeter) Expect(context.Context, physic.ElectricCurrent) (instruments.Accuracy, error) {
	return m.tap.share.accuracy, nil
}

func (m tapMeter) Current(ctx context.Context) (physic.ElectricCurrent, error) {
	s := m.tap.share
	return readInRound(m.tap, func() (physic.ElectricCurrent, error) { return s.reference.get(ctx, s.bench.Clock, m.Meter.Current) })
}
