package bench

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// run is the state of a job under way.
type run struct {
	Job
	clock    clock.Clock
	gauge    *ds2780.Dev
	manifest runlog.Manifest
	log      *runlog.Writer
	events   *relay

	began    time.Time
	active   instruments.Output // the output that is on, if any
	switched time.Time          // when the current last changed
	watch    watch
	tally    tally
}

// Run carries out a job. The error is nil only if the outcome is Done or Pass.
func Run(ctx context.Context, job Job) (Result, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	r := &run{Job: job, clock: clock.OrReal(job.Station.Clock)}
	if err := r.preflight(); err != nil {
		return Result{}, err
	}
	var err error
	if r.log, err = runlog.Create(filepath.Join(job.DataDir, "runs"), &r.manifest); err != nil {
		return Result{}, err
	}
	r.events = startRelay(job.OnEvent, cancel)
	defer r.events.drain()
	for _, note := range r.manifest.Notes {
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
		err = errors.Join(r.Station.Instruments.Off(), err)
	}()
	if meter := r.Station.Instruments.Meter; meter != nil {
		if _, err := meter.Expect(ctx, max(r.Script.Limits.MaxCurrent, physic.MilliAmpere)); err != nil {
			return err
		}
	}
	r.began = r.clock.Now()
	r.watch = newWatch(r.Script.Limits, r.began)
	for i, step := range r.Script.Steps {
		r.events.send(StepStarted{Number: i + 1, Of: len(r.Script.Steps), Text: step.Text})
		if err := r.step(ctx, step); err != nil {
			return fmt.Errorf("step %d (%s): %w", i+1, step.Text, err)
		}
	}
	return nil
}

// conclude gives the verdict, and completes the run's folder.
func (r *run) conclude(err error) (Result, error) {
	m := &r.manifest
	if err == nil {
		err = r.judge()
	}
	m.Outcome = outcomeOf(err, len(m.Checks) > 0)
	if errors.Is(err, context.Canceled) && m.Outcome == runlog.Aborted {
		err = fault.As(fault.Interrupted, errors.New("interrupted; the outputs are off"))
	}
	if err != nil {
		m.Reason = err.Error()
	}
	result := Result{Outcome: Outcome(m.Outcome), Dir: r.log.Dir()}
	saveErr := errors.Join(r.log.SaveManifest(m), r.log.Close())
	if saveErr == nil {
		result.report, saveErr = report.Build(result.Dir)
	}
	if saveErr == nil {
		saveErr = result.report.WriteHTML(filepath.Join(result.Dir, runlog.ReportFile))
	}
	if saveErr != nil && err == nil {
		result.Outcome = BenchError
	}
	return result, errors.Join(err, fault.As(fault.Hardware, saveErr))
}

func outcomeOf(err error, checked bool) runlog.Outcome {
	switch fault.KindOf(err) {
	case fault.None:
		if checked {
			return runlog.Pass
		}
		return runlog.Done
	case fault.Failed:
		return runlog.Fail
	case fault.Safety:
		return runlog.SafetyStop
	case fault.Interrupted:
		return runlog.Aborted
	}
	return runlog.BenchError
}
