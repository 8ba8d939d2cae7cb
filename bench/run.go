package bench

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/profiles"
)

// run is the state of a job under way.
type run struct {
	Job
	clock    clock.Clock
	gauge    *ds2780.Dev
	meter    instruments.Meter // nil unless it reads by itself
	manifest runlog.Manifest
	log      *runlog.Writer
	events   *relay

	// From the preflight.
	turns    int
	patterns map[*profiles.Step]profiles.Pattern // as the station can follow them
	roms     []periph.Address
	first    ds2780.Reading

	began      time.Time // when the test time was zero
	outputs    outputs
	watch      watch
	tally      tally
	last       observation
	searched   time.Time
	meterError instruments.Accuracy
	heating    bool // the chamber has been set
	carried    bool // a resumed run was in the middle of its last step
}

func newRun(job Job) *run {
	r := &run{Job: job, clock: clock.OrReal(job.Station.Clock), patterns: map[*profiles.Step]profiles.Pattern{}}
	if meter := job.Station.Instruments.Meter; meter != nil && !meter.Abilities().Manual {
		r.meter = meter
	}
	r.outputs = outputs{Set: job.Station.Instruments, clock: r.clock}
	return r
}

// Run carries out a job. The error is nil only if the outcome is Done or Pass.
func Run(ctx context.Context, job Job) (Result, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	r := newRun(job)
	err := r.preflight()
	warnings := r.manifest.Notes
	if err == nil && job.Resume != "" {
		err = r.reopen()
	} else if err == nil {
		r.log, err = runlog.Create(filepath.Join(job.DataDir, "runs"), &r.manifest)
	}
	if err != nil {
		return Result{}, err
	}
	r.events = startRelay(job.OnEvent, cancel)
	defer r.events.drain()
	r.events.send(Started{Dir: r.log.Dir()})
	for _, note := range warnings {
		r.events.send(Note{Text: note, Warning: true})
	}
	return r.conclude(r.guarded(ctx))
}

// guarded runs the steps, and switches off whichever way they end.
func (r *run) guarded(ctx context.Context) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fault.Hardwaref("gaugebench itself failed: %v; please report this with the following\n%s", p, debug.Stack())
		}
		if errors.Is(err, context.Canceled) {
			err = context.Cause(ctx)
		}
		// A failure to switch off comes first, since it decides the outcome.
		err = errors.Join(r.outputs.Off(), err)
		r.stopChamber(ctx)
	}()
	if err := r.outputs.Off(); err != nil {
		return err
	}
	if err := r.rangeMeter(ctx); err != nil {
		return err
	}
	r.began = r.clock.Now().Add(-r.tally.elapsed())
	r.watch, r.searched = r.newWatch(), r.clock.Now()

	done := len(r.manifest.Steps)
	if r.carried {
		done--
	}
	var chamber *profiles.Step
	for turn := range r.Script.Turns() {
		if turn.Number <= done {
			if turn.Action == profiles.SetChamber || turn.Action == profiles.Soak {
				chamber = turn.Step
			}
			continue
		}
		if turn.Number == done+1 && chamber != nil {
			err = r.setChamber(ctx, chamber.Temperature)
		}
		if r.events.send(StepStarted{Number: turn.Number, Of: r.turns, Cycle: turn.Cycle, Text: turn.Text}); err == nil {
			err = r.step(ctx, turn)
		}
		if err != nil {
			return fmt.Errorf("step %d, on line %d (%s): %w", turn.Number, turn.Line, turn.Text, err)
		}
	}
	return nil
}

func (r *run) rangeMeter(ctx context.Context) (err error) {
	if r.meter != nil {
		most := r.Script.Limits.MaxCurrent
		if most == 0 {
			most = ds2780.FullScale(r.first.SenseResistor)
		}
		r.meterError, err = r.meter.Expect(ctx, max(physic.MilliAmpere, min(most, r.meter.Abilities().MaxCurrent)))
	}
	return err
}

// note tells the operator now, and the report's reader later.
func (r *run) note(warning bool, format string, a ...any) {
	const mostKept = 200
	text := fmt.Sprintf(format, a...)
	if r.events.send(Note{Text: text, Warning: warning}); len(r.manifest.Notes) < mostKept {
		r.manifest.Notes = append(r.manifest.Notes, text)
	}
}
