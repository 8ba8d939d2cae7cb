package bench

import (
	"context"
	"errors"
	"math"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/soak"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

const (
	sampleInterval = ds2780.ConversionTime
	retryInterval  = time.Second // after a missed or a doubtful reading
)

// progress is the state of the step under way.
type progress struct {
	profiles.Turn
	until       profiles.Until // with each threshold's direction settled
	began       time.Time      // moved on by pauses, and until a soak has settled
	cursor      *cursor
	soak        *soak.Watch // until it has settled
	peak        level
	lowestVolts float64
	journalled  bool
	steered     physic.ElectricCurrent
}

func (r *run) step(ctx context.Context, turn profiles.Turn) error {
	var elapsed time.Duration
	if r.carried {
		elapsed, r.carried = r.tally.elapsed()-units.FromSeconds(r.manifest.Steps[turn.Number-1].Start), false
	} else {
		r.manifest.Steps = append(r.manifest.Steps, runlog.Step{Text: turn.Text, Action: string(turn.Action), Cycle: turn.Cycle, Start: r.seconds(r.clock.Now())})
		r.tally.begin(turn.Action)
	}
	record := &r.manifest.Steps[turn.Number-1]
	record.End = max(record.End, record.Start)
	p := &progress{Turn: turn, until: turn.Until, lowestVolts: math.Inf(1)}
	if err := r.prepare(ctx, p); err != nil {
		return err
	}
	if p.began = r.clock.Now(); p.soak == nil {
		p.began = p.began.Add(-elapsed)
	}
	for paused := false; ; {
		if r.Paused != nil && r.Paused() != paused {
			paused = !paused
			r.note(false, "%s at %s.", map[bool]string{true: "Paused", false: "Went on"}[paused], units.FormatDuration(r.clock.Now().Sub(r.began)))
		}
		before := r.clock.Now()
		end, err := r.sample(ctx, p, paused)
		if err != nil || end.reason != "" {
			return err
		}
		if err := r.clock.Sleep(ctx, r.nextSample(p, paused).Sub(r.clock.Now())); err != nil {
			return err
		}
		if paused {
			p.began = p.began.Add(r.clock.Now().Sub(before))
		}
	}
}

// sample sets the outputs, reads everything, and logs it.
func (r *run) sample(ctx context.Context, p *progress, paused bool) (end ending, err error) {
	if err := r.drive(ctx, p, paused); err != nil {
		return end, err
	}
	o := r.observe(ctx)
	if err := ctx.Err(); err != nil {
		return end, err
	}
	row := r.row(o, p.Turn)
	r.last = o
	r.tally.add(row, o.settled)
	if !paused {
		end, err = r.ended(p, o)
	}
	if unsafe := errors.Join(r.watch.check(o, r.clock.Now(), r.outputs.level, end.atCutoff), r.lookForStrangers(o, p)); unsafe != nil {
		end, err = ending{}, unsafe
	}
	if err != nil {
		// The disk can wait.
		err = errors.Join(r.outputs.set(ctx, level{}), err)
	}
	r.tally.mark(&r.manifest.Discharges, row.Seconds, end.atCutoff)
	record := &r.manifest.Steps[p.Number-1]
	record.End, record.EndedBy = row.Seconds, end.reason
	if logErr := r.store(p, row, end); err == nil {
		err = fault.As(fault.Hardware, logErr)
	}
	return end, errors.Join(err, r.announce(p, o, paused, err != nil || end.reason != ""))
}

// store keeps the journal such that a step has begun before its first row, and
// has ended only after its last.
func (r *run) store(p *progress, row runlog.Sample, end ending) error {
	if !p.journalled {
		record := &r.manifest.Steps[p.Number-1]
		record.EndedBy, p.journalled = "", true
		err := r.log.Journal(&r.manifest)
		if record.EndedBy = end.reason; err != nil {
			return err
		}
	}
	if err := r.log.Append(row); err != nil || end.reason == "" {
		return err
	}
	return r.log.Journal(&r.manifest)
}

// drive sets the outputs for this moment of a step. Current starts only on a
// fresh reading that is within the limits.
func (r *run) drive(ctx context.Context, p *progress, paused bool) error {
	limits := r.Script.Limits
	if paused || p.peak == (level{}) {
		return r.outputs.set(ctx, level{})
	}
	if now := r.clock.Now(); r.outputs.active == nil && (r.last.gauge == nil || now.Sub(r.last.at) > 2*sampleInterval) {
		reading, err := r.gauge.Read()
		if err != nil && r.watch.stale(now, 0, err) == nil && p.journalled {
			return nil // it may answer at the next sample
		}
		if r.last = (observation{at: now, gauge: &reading}); err == nil {
			err = r.watch.check(r.last, now, level{}, false)
		}
		if err != nil {
			return err
		}
	}
	want := p.peak
	switch volts := r.last.volts(); {
	case p.cursor != nil:
		want.current = -p.cursor.at(r.clock.Now().Sub(p.began))
	case math.IsNaN(volts) && p.Current == 0:
		return nil
	case p.Action == profiles.Discharge && r.Steer != nil:
		want.current = -min(p.steered, p.peak.peak)
	case p.Action == profiles.Discharge:
		want.current = -min(limits.MaxCurrent, currentAt(p.Step, units.FromVolts(volts)))
	default:
		want.current = min(limits.MaxCurrent, currentAt(p.Step, units.FromVolts(volts)))
	}
	if want.current < 0 {
		want.limit = limits.MinVoltage
	}
	return r.outputs.set(ctx, want)
}

func (r *run) nextSample(p *progress, paused bool) time.Time {
	next := r.last.at.Add(sampleInterval)
	if !r.last.complete() || r.watch.doubts() {
		next = r.last.at.Add(retryInterval)
	}
	if paused {
		return next
	}
	if p.cursor != nil {
		// A last reading ends just as the level changes, so that the log has both sides of the edge.
		edge, now := p.began.Add(p.cursor.end), r.clock.Now()
		lastReading := edge.Add(-r.last.took)
		switch {
		case lastReading.Before(now.Add(time.Millisecond)):
			next = edge
		case lastReading.Before(next.Add(2 * r.last.took)):
			next = lastReading
		}
	}
	if end := p.began.Add(p.until.Time); p.until.Time > 0 && p.soak == nil && end.Before(next) {
		return end
	}
	return next
}
