package main

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/sleep"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

func newPlanSleep(a *app) *cobra.Command {
	var model, dir, output, schemeName string
	var celsius float64
	cmd := &cobra.Command{
		Use:   "sleep FILE",
		Short: "Compare sleep schemes for a device with two tasks",
		Example: `  gaugebench plan sleep sun-spot
  gaugebench plan sleep --example node.toml
  gaugebench plan sleep node.toml --model cell-model.toml --scheme simple --export plans`,
		RunE: func(cmd *cobra.Command, args []string) error {
			scheme, err := sleep.ParseScheme(schemeName)
			if err != nil {
				return err
			}
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			c, err := compareSleep(cmd.Context(), args[0], model, cell, celsius)
			if err != nil {
				return err
			}
			result := a.showSleep(c)
			if dir != "" {
				e, err := c.Export(scheme)
				if err != nil {
					return err
				}
				if err := a.export(dir, e, result); err != nil {
					return err
				}
			}
			if result["report"], err = a.saveReport(c.Page(), output, "sleep"); err != nil {
				return err
			}
			return a.emit(result)
		},
	}
	cmd.Flags().StringVar(&schemeName, "scheme", "dynamic", "the `scheme` to export: none, simple, parameterised or dynamic")
	planModelFlag(cmd, &model)
	cmd.Flags().StringVarP(&output, "output", "o", "", "save the report in this HTML `file`")
	exportFlag(cmd, &dir)
	temperatureFlag(cmd, &celsius, "the `temperature` around the cell, for a model")
	return a.offerExample(cmd, "a sleep file or "+sleep.Builtin, onlyExample(sleep.BuiltinText))
}

func compareSleep(ctx context.Context, path, model string, cell *profiles.Cell, celsius float64) (*sleep.Comparison, error) {
	s, err := sleep.Read(path)
	if err != nil {
		return nil, err
	}
	if model != "" { // the file's cut-off belongs to the pack that it describes
		s.ModelFile, s.Cutoff = model, 0
	}
	return s.Compare(ctx, ratedAmpHours(cell), celsius)
}

func (a *app) showSleep(c *sleep.Comparison) object {
	a.sayIfSimulated(c.Model.Simulated)
	a.printf("%s\n%s\n", text.Table(c.Table()), strings.Join(c.Explain(), "\n"))
	result := object{"target_s": units.Round(c.Target, 0), "alert": nil, "warnings": list(c.Warnings), "simulated": c.Model.Simulated}
	if c.Alert != "" {
		a.printf("ALERT: %s.\n", c.Alert)
		result["alert"] = c.Alert
	}
	a.warn(c.Warnings...)
	schemes := object{}
	for _, p := range c.Plans {
		var stages []object
		for _, s := range p.Stages {
			stages = append(stages, object{"burst": s.Burst, "sleeps": s.Sleeps, "sleep_s": s.Sleep.Seconds(), "duration_s": units.Round(s.Seconds, 3)})
		}
		schemes[p.Scheme.String()] = object{
			"lifetime_s": units.Round(p.Lifetime, 0), "current_ma": units.Round(1000*p.MeanAmps, 6), "stages": stages,
			"diagnostic_updates": p.Diagnostic, "prognostic_updates": p.Prognostic,
			"longest_period_s": p.Period.Seconds(), "longest_delay_s": p.Delay.Seconds(),
		}
	}
	result["schemes"] = schemes
	return result
}

// manageSleep runs the dynamic scheme in closed loop.
func (a *app) manageSleep(cmd *cobra.Command, path string, job manage.Job) error {
	if cmd.Flags().Changed("threshold") || cmd.Flags().Changed("forget") {
		return fault.Inputf("--threshold and --forget are for policies; leave them out with a sleep file")
	}
	n := need{roles: job.Roles(), live: a.live() && !a.dryRun}
	return a.onBench(n, func(s session) error {
		c, err := compareSleep(cmd.Context(), path, job.ModelFile, cmp.Or(job.Cell, s.Cell), math.NaN())
		if err != nil {
			return err
		}
		a.warn(c.Warnings...)
		job.Planner, job.ModelFile, job.Cutoff, s.live = c.Planner(), c.ModelFile, cmp.Or(job.Cutoff, c.Cutoff), n.live
		return a.manageJob(cmd.Context(), s, job)
	})
}
