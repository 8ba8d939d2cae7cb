package cellfit

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/replay"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Accuracy sums up the replay of a group of runs. Means are of the absolute
// error, and a worst error keeps its sign.
type Accuracy struct {
	Group         string  `json:"group"`
	Runs          int     `json:"runs"`
	SOCMean       float64 `json:"soc_error_mean_pct"`
	SOCWorst      float64 `json:"soc_error_worst_pct"`
	LifetimeMean  float64 `json:"lifetime_error_mean_pct"`
	LifetimeWorst float64 `json:"lifetime_error_worst_pct"`
}

func (run *Run) scorable() bool { return run.Flag != noCutoff && run.Flag != partFull }

func (r *Result) score(ctx context.Context) error {
	scratch, err := os.MkdirTemp("", "gaugebench-cell")
	if err != nil {
		return fault.As(fault.Input, err)
	}
	defer func() { _ = os.RemoveAll(scratch) }() // only scratch
	for _, f := range r.logs {
		if !slices.ContainsFunc(f.runs, (*Run).scorable) {
			continue
		}
		if err := r.replay(ctx, f, scratch); err != nil {
			return err
		}
	}
	r.Errors = []Accuracy{}
	active := func(run *Run) bool { return sameLoad(run.amps(), r.activeAmps) }
	r.sumUp("fitted, active load", func(run *Run) bool { return run.Used && active(run) })
	r.sumUp("fitted, other loads", func(run *Run) bool { return run.Used && !active(run) })
	r.sumUp("check, active load", func(run *Run) bool { return run.Flag == checkOnly && active(run) })
	r.sumUp("check, other loads", func(run *Run) bool { return run.Flag == checkOnly && !active(run) })
	r.sumUp("left out", func(run *Run) bool { return !run.Used && run.Flag != checkOnly })
	return nil
}

func (r *Result) replay(ctx context.Context, f *logFile, scratch string) error {
	job := replay.Job{Log: f.path, Options: r.options.Reading, Cell: r.Cell, Celsius: f.celsius, StartSOC: 100, CutoffVolts: r.cutoffVolts, Parent: scratch}
	if slices.ContainsFunc(f.runs, r.overshoots) {
		job.Log, job.Options = filepath.Join(scratch, "cut.bdf.csv"), datalog.Options{DischargeSign: "negative"}
		if err := r.copyToCutoff(f, job.Log); err != nil {
			return err
		}
	}
	report, err := replay.Run(ctx, job)
	if err != nil {
		return err
	}
	scored := report.Summary.Discharges
	if len(scored) != len(f.runs) {
		r.warnf("%s is not scored, since its discharges cannot be told apart once they end at the cut-off", f.name)
		return nil
	}
	for i, run := range f.runs {
		if d := scored[i]; run.scorable() && d.SOCErrorMean != nil && d.SOCErrorWorst != nil && d.LifetimeErrorStart != nil {
			run.SOCErrorMean, run.SOCErrorWorst, run.LifetimeError = d.SOCErrorMean, d.SOCErrorWorst, d.LifetimeErrorStart
		}
	}
	return nil
}

// copyToCutoff copies a log as if each load had stopped at the cut-off.
func (r *Result) copyToCutoff(f *logFile, path string) error {
	reader, err := datalog.Open(f.path, r.options.Reading)
	if err != nil {
		return err
	}
	defer reader.Close()
	file, err := os.Create(path)
	if err != nil {
		return safefile.CannotSave(path, err)
	}
	w := bufio.NewWriter(file)
	fmt.Fprintln(w, "Test Time / s,Voltage / V,Current / A,Surface Temperature / degC")
	runs, started, stopped := f.runs, false, false
	for reader.Next() {
		row := reader.Row()
		for len(runs) > 0 && row.Seconds > runs[0].span.End {
			runs, started, stopped = runs[1:], false, false
		}
		if stopped || math.IsNaN(row.Volts+row.Amps) {
			row.Amps = 0
		}
		var celsius string
		if !math.IsNaN(row.Celsius) {
			celsius = strconv.FormatFloat(row.Celsius, 'f', 2, 64)
		}
		write := func(seconds float64) { fmt.Fprintf(w, "%.3f,%.5f,%.9f,%s\n", seconds, row.Volts, row.Amps, celsius) }
		if math.IsNaN(row.Volts) {
			continue
		}
		if len(runs) > 0 && row.Seconds >= runs[0].span.Start && row.Amps < 0 {
			if !started {
				write(runs[0].span.Start) // the first row may come late
			}
			started, stopped = true, row.Volts <= r.cutoffVolts
		}
		write(row.Seconds)
	}
	if err := errors.Join(w.Flush(), file.Close()); err != nil {
		return safefile.CannotSave(path, err)
	}
	return reader.Err()
}

func (r *Result) sumUp(group string, member func(*Run) bool) {
	runs := where(r.Runs, func(run *Run) bool { return run.LifetimeError != nil && member(run) })
	if len(runs) == 0 {
		return
	}
	worst := func(of func(*Run) float64) (worst float64) {
		for _, run := range runs {
			if math.Abs(of(run)) > math.Abs(worst) {
				worst = of(run)
			}
		}
		return units.Round(worst, 2)
	}
	r.Errors = append(r.Errors, Accuracy{
		Group: group, Runs: len(runs),
		SOCMean:       units.Round(mean(runs, func(run *Run) float64 { return *run.SOCErrorMean }), 2),
		SOCWorst:      worst(func(run *Run) float64 { return *run.SOCErrorWorst }),
		LifetimeMean:  units.Round(mean(runs, func(run *Run) float64 { return math.Abs(*run.LifetimeError) }), 2),
		LifetimeWorst: worst(func(run *Run) float64 { return *run.LifetimeError }),
	})
}
