package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/replay"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newReplay(a *app) *cobra.Command {
	var job replay.Job
	var temperature physic.Temperature
	var cutoff physic.ElectricPotential
	cmd := &cobra.Command{
		Use:     "replay LOG --cell CELL",
		Short:   "Show what a DS2780 with a given profile would have made of a measured log",
		Example: "  gaugebench replay discharge.csv --cell mycell.toml --temperature 10C",
		Args:    between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if job.Cell, err = a.requiredCell(); err != nil {
				return err
			}
			dir, err := a.dataDir()
			if err != nil {
				return err
			}
			if a.dryRun {
				if dir, err = os.MkdirTemp("", "gaugebench-dry-run"); err != nil {
					return fault.As(fault.Input, err)
				}
				defer func() { _ = os.RemoveAll(dir) }() // only scratch
				a.printf("Dry run: the files named below are not kept.\n")
			}
			job.Log, job.Parent = args[0], filepath.Join(dir, "runs")
			job.Celsius, job.CutoffVolts = units.Celsius(temperature), units.Volts(cutoff)
			r, err := replay.Run(cmd.Context(), job)
			if err != nil {
				return err
			}
			return a.showReport(r)
		},
	}
	job.Options.AddFlags(cmd.Flags())
	quantityFlag(cmd, &temperature, units.ParseTemperature, "temperature", "25C", "the `temperature` to assume where the log has none")
	quantityFlag(cmd, &cutoff, units.ParseVoltage, "cutoff", "", "the `voltage` at which a discharge is complete (default: the profile's active empty)")
	quantityFlag(cmd, &job.StartSOC, units.ParsePercent, "start-soc", "100%", "how full the cell is at the first discharge, as a `percentage`")
	modelFlag(cmd, &job.ModelFile)
	return cmd
}
