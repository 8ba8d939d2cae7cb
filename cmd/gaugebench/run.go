package main

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
	"github.com/gaugebench/gaugebench/tui"
)

func newRun(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "run SCRIPT",
		Short:   "Run a test script on a pack, and leave its log and report",
		Example: "  gaugebench run capacity.toml --station sim",
		Args:    between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			script, err := profiles.LoadScript(args[0])
			if err != nil {
				return err
			}
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			return a.onBench(need{roles: station.Electrical, live: a.live() && !a.dryRun}, func(s session) error {
				job := bench.Job{Script: script, Station: s.Station.Station, Cell: cell, ROM: a.address, DataDir: s.dataDir}
				if a.dryRun {
					return a.dryRunJob(job)
				}
				result, err := a.follow(cmd.Context(), script.Name, s.Simulated, func(ctx context.Context, emit func(bench.Event)) (bench.Result, error) {
					job.OnEvent = emit
					return bench.Run(ctx, job)
				})
				if result.Dir == "" {
					return err
				}
				return cmp.Or(err, a.emit(result))
			})
		},
	}
}

func (a *app) dryRunJob(job bench.Job) error {
	warnings, err := bench.Check(job)
	if err != nil {
		return err
	}
	a.warn(warnings...)
	a.printf("Dry run: %q can run on this station. No current flowed.\n", job.Script.Name)
	return a.emit(object{"dry_run": true, "simulated": job.Station.Simulated, "warnings": list(warnings)})
}

// follow shows work as it goes, on a full screen or as lines, and then its report.
func (a *app) follow(ctx context.Context, title string, simulated bool, work tui.Work) (bench.Result, error) {
	if a.live() {
		return tui.Watch(ctx, tui.Options{Title: title, Simulated: simulated, Out: a.stdout}, work)
	}
	const linePace = 30 * time.Minute
	var nextLine time.Duration
	result, err := work(ctx, func(event bench.Event) {
		switch e := event.(type) {
		case bench.Note:
			if e.Warning {
				a.warn(e.Text)
			} else {
				a.printf("%s\n", e.Text)
			}
		case bench.StepStarted:
			a.printf("Step %d of %d: %s\n", e.Number, e.Of, e.Text)
		case bench.Sample:
			if g := e.Gauge; g != nil && e.Elapsed >= nextLine {
				nextLine = e.Elapsed.Truncate(linePace) + linePace
				a.printf("  %12s  %.3f V  %8.2f mA  %5.1f °C  %3d %%\n", units.FormatDuration(e.Elapsed.Round(time.Minute)),
					units.Volts(g.Voltage), units.Round(units.MilliAmps(g.Current), 2), units.Celsius(g.Temperature), g.RARC)
			}
		}
	})
	if report := result.Text(a.width()); report != "" {
		a.printf("\n%s", report)
	}
	return result, err
}
