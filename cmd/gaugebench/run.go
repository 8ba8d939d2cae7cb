package main

import (
	"cmp"
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

func newRun(a *app) *cobra.Command {
	var resume bool
	var job bench.Job
	cmd := &cobra.Command{
		Use:   "run SCRIPT",
		Short: "Run a test script on a pack, and leave its log and report",
		Long: `Run a test script on a pack, and leave its log and report.
SCRIPT is a file, or one that "gaugebench script" lists. With --resume it may also be
a run's folder, or be left out to carry on the newest run.`,
		Example: "  gaugebench run capacity-check --station sim\n  gaugebench run --resume --station sim",
		Args:    between(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var err error
			switch {
			case resume:
				job.Script, job.Resume, err = a.unfinished(args)
			case len(args) == 1:
				job.Script, err = a.script(args[0])
			default:
				err = fault.Inputf("name a script: a file, or one of %v", profiles.BuiltinScripts())
			}
			if err != nil {
				return err
			}
			if a.dryRun {
				return a.checkJob(job, object{"dry_run": true})
			}
			return a.onJob(job, func(s session, job bench.Job) error { return a.runJob(cmd.Context(), s, job) })
		},
	}
	cmd.Flags().BoolVar(&resume, "resume", false, "carry on a run that crashed, lost power or was interrupted")
	modelFlag(cmd, &job.ModelFile)
	return cmd
}

// withCell calls load with --cell or, if it needs a cell and has none, with the virtual rig's.
func (a *app) withCell(load func(*profiles.Cell) error) error {
	cell, err := a.optionalCell()
	if err != nil {
		return err
	}
	if err = load(cell); errors.Is(err, profiles.ErrNoCell) && (station.IsSim(a.station) || station.IsSim(a.bus)) {
		dir, _ := a.dataDir() // with none, the rig has its first cell
		if cell, err = station.RigCell(dir); err == nil {
			err = load(cell)
		}
	}
	return err
}

func (a *app) script(name string) (script *profiles.Script, err error) {
	err = a.withCell(func(cell *profiles.Cell) (err error) {
		script, err = profiles.LoadScript(name, cell)
		return err
	})
	return script, err
}

// unfinished finds the run to resume, and its script.
func (a *app) unfinished(args []string) (script *profiles.Script, dir string, err error) {
	if len(args) == 1 {
		if info, statErr := os.Stat(args[0]); statErr == nil && info.IsDir() {
			dir = args[0]
		} else if script, err = a.script(args[0]); err != nil {
			return nil, "", err
		}
	}
	if dir == "" {
		if dir, err = a.dataDir(); err == nil {
			dir, err = bench.Unfinished(dir, script)
		}
	}
	if err == nil && script == nil {
		script, err = station.ScriptOf(dir)
	}
	return script, dir, err
}

// onJob opens the instruments that a job uses.
func (a *app) onJob(job bench.Job, work func(session, bench.Job) error) error {
	n, err := a.needOf(job.Script)
	if err != nil {
		return err
	}
	return a.onBench(n, func(s session) error {
		job.Station, job.ROM, job.DataDir = s.Station.Station, a.address, s.dataDir
		switch {
		case a.yes:
			job.Operator = func(context.Context, string) (string, error) { return "", nil }
		case a.interactive:
			job.Operator = a.ask
		}
		s.live = n.live
		return work(s, job)
	})
}

func (a *app) needOf(script *profiles.Script) (need, error) {
	n, err := station.NeedsOf(script, a.station, a.bus)
	asks := n.Manual || n.Prompts && !a.yes // questions need the plain terminal
	return need{roles: n.Roles, device: n.Device, live: a.live() && !a.dryRun && !asks}, err
}

func (a *app) runJob(ctx context.Context, s session, job bench.Job) error {
	result, err := a.follow(ctx, job.Script.Name, s.Simulated, s.live, func(ctx context.Context, emit func(bench.Event)) (bench.Result, error) {
		return s.Run(ctx, job, emit)
	})
	if result.Dir == "" {
		return err
	}
	a.printf("Beside them are %s and %s.\n", runlog.ResultFile, runlog.JUnitFile)
	return cmp.Or(err, a.emit(result))
}

// checkJob holds a job against the open bench, and adds what it finds to a result.
func (a *app) checkJob(job bench.Job, result object) error {
	a.dryRun = true
	return a.onJob(job, func(s session, job bench.Job) error {
		job.Operator = a.ask // somebody may be there for the real run
		warnings, err := bench.Check(job)
		if err != nil {
			return err
		}
		a.warn(warnings...)
		a.printf("%q can run on this station. No current flowed.\n", job.Script.Name)
		result["simulated"], result["warnings"] = s.Simulated, list(warnings)
		return a.emit(a.withEstimate(job.Script, result))
	})
}

func (a *app) withEstimate(script *profiles.Script, result object) object {
	d, complete := script.Estimate()
	a.printf("It should take %s %s.\n", map[bool]string{true: "about", false: "at least"}[complete], units.FormatDuration(d))
	result["estimated_duration_s"], result["estimate_complete"] = units.Round(d.Seconds(), 0), complete
	return result
}
