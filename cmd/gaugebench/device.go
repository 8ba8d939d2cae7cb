package main

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newDevice(a *app) *cobra.Command {
	return group("device", "Show a device's table of currents, or fill it in", newDeviceShow(a), newDeviceMeasure(a))
}

func newDeviceShow(a *app) *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:     "show [NAME]",
		Short:   "Print the built-in device's file, or the states of another as such a file",
		Example: "  gaugebench device show -o mine.toml\n  gaugebench device show currents.csv",
		Args:    between(0, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			name, content := append(args, policy.BuiltinDevice)[0], policy.BuiltinDeviceText
			d, err := policy.ReadDevice(name)
			if err != nil {
				return err
			}
			if a.warn(d.Assumed...); !strings.EqualFold(name, policy.BuiltinDevice) {
				content = d.TOML("The states of " + name)
			}
			if err := a.showOrSave("Device", output, content); err != nil {
				return err
			}
			return a.emit(object{"name": d.Name, "states": deviceStates(d)})
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "save it in this `file`")
	return cmd
}

func deviceStates(d *policy.Device) []object {
	rows := make([]object, len(d.States))
	for i, s := range d.States {
		if rows[i] = (object{"state": stateJSON(d, i), "current_ma": nil}); !math.IsNaN(s.Amps) {
			rows[i]["current_ma"] = units.Round(1000*s.Amps, 6)
		}
	}
	return rows
}

func newDeviceMeasure(a *app) *cobra.Command {
	var job manage.SurveyJob
	var apply applyFlags
	var byHand bool
	cmd := &cobra.Command{
		Use:   "measure DEVICE -o FILE",
		Short: "Step a device through its states, and measure each with the gauge",
		Example: `  gaugebench device measure node.toml -o measured.toml --station bench.toml --command ./set-node
  gaugebench device measure ecg-node -o measured.toml --station sim --again`,
		Args: between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if byHand && apply.command.Program != "" {
				return fault.Inputf("give only one of --command and --ask")
			}
			if job.Cell, err = a.optionalCell(); err != nil {
				return err
			}
			if job.Device, err = policy.ReadDevice(args[0]); err != nil {
				return err
			}
			a.warn(job.Device.Assumed...)
			return a.onBench(need{}, func(s session) error {
				if job.ROM = a.address; apply.command.Program != "" {
					job.Apply = &apply.command
				} else if byHand || s.Rig == nil {
					job.Apply = manage.ByHand{Ask: a.ask}
				}
				return a.survey(cmd.Context(), s, job)
			})
		},
	}
	apply.add(cmd)
	cmd.Flags().StringVarP(&job.File, "output", "o", "", "the device `file` to fill in; what it holds already is kept")
	cmd.Flags().BoolVar(&job.Again, "again", false, "measure the states that have a current, too")
	cmd.Flags().BoolVar(&byHand, "ask", false, "ask the operator to set each state (the default on a real bench)")
	quantityFlag(cmd, &job.Settle, units.ParseDuration, "settle", "5 s", "the `time` for the device to settle in a state")
	quantityFlag(cmd, &job.Average, positive(units.ParseDuration), "average", "30 s", "the `time` over which each state's mean is taken")
	quantityFlag(cmd, &job.Cutoff, positive(converted(units.ParseVoltage, units.Volts)), "cutoff", "", "stop at this `voltage` (default: 3 V)")
	return cmd
}

func (a *app) survey(ctx context.Context, s session, job manage.SurveyJob) error {
	survey, err := manage.NewSurvey(s.Station, job)
	if err != nil {
		return err
	}
	due, takes := survey.Estimate()
	if due == 0 {
		a.printf("Every state has a current. --again measures them all anew.\n")
	} else {
		a.printf("To measure: %d of %d states, in about %s and the time to set them.\n", due, len(job.Device.States), formatSeconds(math.Ceil(takes.Seconds())))
	}
	result := object{"simulated": s.Simulated, "dry_run": a.dryRun, "due": due, "estimate_s": math.Ceil(takes.Seconds())}
	if a.dryRun {
		return a.emit(result)
	}
	var all []manage.Measurement
	caution, err := survey.Run(ctx, func(m manage.Measurement) {
		all = append(all, m)
		if a.printf("%d/%d  %s: ", len(all), due, m.Words); m.Error != "" {
			a.printf("NOT MEASURED: %s\n", m.Error)
		} else {
			a.printf("%.3f mA, spread %.3f mA%s\n", m.Mean, m.Spread, map[bool]string{false: "; STILL DRIFTING: give a longer --settle"}[m.Settled])
		}
	})
	if caution != "" {
		a.warn(caution)
	}
	if result["file"], result["measured"], result["missing"] = job.File, list(all), survey.Missing(); err == nil {
		a.printf("Device: %s\n", job.File)
	} else {
		result["error"], result["exit_status"] = err.Error(), int(fault.KindOf(err))
	}
	return cmp.Or(err, a.emit(result))
}
