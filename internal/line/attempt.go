package line

import (
	"context"
	"fmt"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/version"
	"github.com/gaugebench/gaugebench/onewire"
)

// attempt is one pack's way from first contact to a verdict.
type attempt struct {
	*fixture
	pack   sight
	record records.Record

	step  Step
	since time.Time // when the step began
	spent map[Step]time.Duration
}

// progressAt is roughly the share of the time that has gone when a step begins.
var progressAt = map[Step]float64{Identify: 0.02, SelfTest: 0.03, Program: 0.07, Calibrate: 0.2, Verify: 0.92, Lock: 0.98, Store: 1}

// attempt takes an admitted pack to its verdict. It reports false if the pack
// went before it had a serial number, which leaves it untouched and unrecorded.
func (f *fixture) attempt(ctx context.Context, pack sight, touched time.Time) bool {
	a := &attempt{fixture: f, pack: pack, step: Detect, since: touched, spent: map[Step]time.Duration{}, record: records.Record{
		Started: touched, Lot: f.Lot, Operator: f.Operator, Fixture: f.Name,
		Recipe: f.Recipe.Name, RecipeHash: f.Recipe.Hash, Tool: version.String(),
	}}
	if pack.gauge != 0 {
		a.record.ROM = onewire.FormatROM(pack.gauge)
	}
	if pack.gauge != 0 && !a.identify(ctx) {
		f.withdraw()
		return false
	}
	if err := f.store.Begin(context.WithoutCancel(ctx), &a.record); err != nil {
		f.halt(err)
		f.withdraw()
		return false
	}
	verdict := a.judge(ctx, f.guard(func() error { return (&sequence{attempt: a}).run(ctx) }))
	a.enter(Store)
	a.record.Seconds = f.clock.Now().Sub(touched).Seconds()
	if err := f.store.Finish(ctx, &a.record); err != nil {
		verdict.State, verdict.Step, verdict.Reason = BenchError, Store, "the record could not be stored: "+err.Error()
		f.halt(err)
	}
	a.closeStep()
	verdict.Took = f.clock.Now().Sub(touched)
	f.conclude(f.index, verdict, a.spent)
	return true
}

func (a *attempt) closeStep() {
	now := a.clock.Now()
	a.spent[a.step] += now.Sub(a.since)
	a.since = now
}

func (a *attempt) enter(step Step) {
	a.closeStep()
	a.step = step
	a.say("", progressAt[step])
}

func (a *attempt) say(detail string, progress float64) {
	a.show(a.index, Fixture{State: Working, Step: a.step, Detail: detail, Progress: progress, ROM: a.record.ROM, Serial: a.record.Serial})
}

// identify reports whether the pack got a serial number.
func (a *attempt) identify(ctx context.Context) bool {
	a.closeStep()
	if a.step = Identify; !a.Recipe.Scanned {
		a.say("", progressAt[Identify])
		serial, err := a.store.NextSerial(ctx, a.record.ROM, a.Recipe.serial.series)
		if a.record.Serial = serial; err != nil && ctx.Err() == nil {
			a.halt(err)
		}
		return err == nil
	}
	defer a.forgetScan(a.index)
	for refusal := ""; ; {
		a.askScan(a.index, refusal != "")
		a.show(a.index, Fixture{State: NeedsScan, ROM: a.record.ROM, Reason: refusal})
		serial, ok := a.awaitScan(ctx)
		if !ok {
			return false
		}
		err := a.Recipe.serial.check(serial)
		if err == nil {
			err = a.store.ClaimSerial(ctx, a.record.ROM, serial)
		}
		if err == nil {
			a.record.Serial = serial
			return true
		}
		refusal = err.Error()
	}
}

func (a *attempt) awaitScan(ctx context.Context) (serial string, ok bool) {
	for a.clock.Sleep(ctx, lookEvery) == nil {
		serial, got, hopeless := a.takeScan(a.index)
		if hopeless || !a.holds(a.pack) {
			break
		}
		if got {
			return serial, true
		}
	}
	return "", false
}

// judge says whose fault an error is, in the record and for the screen.
func (a *attempt) judge(ctx context.Context, err error) Fixture {
	r := &a.record
	verdict := Fixture{State: BenchError, Step: a.step, ROM: r.ROM, Serial: r.Serial}
	r.Outcome, r.Cause = records.BenchError, string(a.step)
	switch kind := fault.KindOf(err); {
	case err == nil:
		r.Outcome, r.Cause = records.Pass, ""
		verdict.State, verdict.Step = Passed, ""
		return verdict
	case ctx.Err() != nil:
		r.Outcome, r.Cause, err = records.Aborted, "stopped", fmt.Errorf("the line was stopped before the pack was finished; seat it again (%w)", err)
	case !a.holds(a.pack):
		r.Cause, err = "contact", fmt.Errorf("contact with the pack was lost; seat it again (%w)", err)
	case kind == fault.Failed || kind == fault.Safety: // a load that stays on has stopped the line
		r.Outcome, verdict.State = records.Fail, Failed
	}
	r.Reason = text.Line(err.Error())
	verdict.Reason = r.Reason
	return verdict
}
