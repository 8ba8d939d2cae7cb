package main

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/plan/sleep"
	"github.com/gaugebench/gaugebench/internal/units"
)

// applyFlags says how a state reaches the device.
type applyFlags struct {
	command manage.Command
	virtual manage.Virtual
	standIn bool
}

func (f *applyFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.command.Program, "command", "", "a `program` that sets the real device's state; it gets setting=value arguments, and JSON on its input")
	cmd.Flags().StringArrayVar(&f.command.Args, "arg", nil, "an `argument` for the program of --command, before the settings; give it once for each")
	quantityFlag(cmd, &f.command.Deadline, positive(units.ParseDuration), "deadline", "10 s", "the `time` that the program of --command may take")
}

func (f *applyFlags) applier() (manage.Applier, error) {
	switch hasCommand := f.command.Program != ""; {
	case hasCommand && f.standIn, (hasCommand || f.standIn) && f.virtual.ExtraAmps != 0:
		return nil, fault.Inputf("give only one of --command, --stand-in and --extra-load")
	case hasCommand:
		return &f.command, nil
	case f.standIn:
		return &manage.BenchLoad{}, nil
	}
	return &f.virtual, nil
}

func newManage(a *app) *cobra.Command {
	var job manage.Job
	var apply applyFlags
	var threshold float64
	var forget bool
	cmd := &cobra.Command{
		Use:   "manage POLICY|SLEEPFILE",
		Short: "Keep a device to its policy or sleep plan until the pack is empty",
		Example: `  gaugebench manage policy.toml --station sim --extra-load 1.3mA --extra-after 3h
  gaugebench manage policy.toml --station bench.toml --cell my-cell.toml --command ./set-node`,
		Args: between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if job.Cell, err = a.optionalCell(); err != nil {
				return err
			}
			if job.Apply, err = apply.applier(); err != nil {
				return err
			}
			if sleep.IsFile(args[0]) {
				return a.manageSleep(cmd, args[0], job)
			}
			p, err := policy.Read(args[0])
			if err != nil {
				return err
			}
			job.ModelFile = cmp.Or(job.ModelFile, p.ModelFile)
			n := need{roles: job.Roles(), live: a.live() && !a.dryRun}
			return a.onBench(n, func(s session) error {
				rules, err := manage.NewRules(p, s.dataDir, s.Simulated, threshold, forget)
				if err != nil {
					return err
				}
				if summary, path := rules.Learned(); summary != "" {
					a.printf("Learned before: %s (%s).\n", summary, path)
				}
				job.Planner, s.live = rules, n.live
				return a.manageJob(cmd.Context(), s, job)
			})
		},
	}
	apply.add(cmd)
	amps := positive(converted(units.ParseCurrent, units.Amps))
	cmd.Flags().BoolVar(&apply.standIn, "stand-in", false, "let the station's load take the device's place")
	quantityFlag(cmd, &apply.virtual.ExtraAmps, amps, "extra-load", "", "on the virtual rig: a `current` that the manager is not told of")
	quantityFlag(cmd, &apply.virtual.ExtraAfter, units.ParseDuration, "extra-after", "", "the `time` at which --extra-load begins")
	quantityFlag(cmd, &job.Interval, positive(units.ParseDuration), "interval", "30 s", "the `time` between decisions")
	quantityFlag(cmd, &threshold, amps, "threshold", "50 uA", "a difference from the table beyond this `current` is learned")
	quantityFlag(cmd, &job.Cutoff, positive(converted(units.ParseVoltage, units.Volts)), "cutoff", "", "the `voltage` that ends the run (default: the model's, or 3 V)")
	quantityFlag(cmd, &job.For, positive(units.ParseDuration), "duration", "", "stop after this `time`")
	cmd.Flags().BoolVar(&forget, "forget", false, "start from the device's file, and not from what was learned before")
	modelFlag(cmd, &job.ModelFile)
	return cmd
}

func (a *app) manageJob(ctx context.Context, s session, job manage.Job) error {
	job.ROM, job.DataDir = a.address, s.dataDir
	if a.dryRun {
		warnings, err := manage.Check(ctx, s.Station, job)
		if a.warn(warnings...); err != nil {
			return err
		}
		a.printf("It can be managed on this station. Nothing was applied.\n")
		return a.emit(object{"dry_run": true, "simulated": s.Simulated, "warnings": list(warnings)})
	}
	result, err := a.follow(ctx, job.Planner.Outline().Name, s.Simulated, s.live, func(ctx context.Context, emit func(bench.Event)) (bench.Result, error) {
		return manage.Run(ctx, s.Station, job, emit)
	})
	if result.Dir == "" {
		return err
	}
	if s.live { // the screen is gone, and the report does not have this
		if caution := job.Apply.Release(); caution != "" {
			a.warn(caution)
		}
	}
	decisions := filepath.Join(result.Dir, manage.LogFile)
	a.printf("Decisions: %s\n", decisions)
	return cmp.Or(err, a.emit(merged(result, object{"decisions": decisions})))
}
