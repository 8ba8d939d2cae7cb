package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/demo"
	"github.com/gaugebench/gaugebench/internal/station"
)

func newDemo(a *app) *cobra.Command {
	var d demo.Demo
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Do the whole job on a simulated pack: program, calibrate, discharge, report",
		Args:  between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if d.DataDir, err = a.dataDir(); err != nil {
				return err
			}
			if a.dryRun {
				a.printf("Dry run: the demo would program, calibrate and discharge a simulated pack, and save the run in %s.\n", d.DataDir)
				return a.emit(object{"dry_run": true, "simulated": true})
			}
			d.Speed, d.Trace = a.rigSpeed(need{live: a.live()}), a.trace.writer()
			result, err := a.follow(cmd.Context(), "demo", true, a.live(), d.Run)
			if result.Dir == "" {
				return err
			}
			a.printf("Backups: %s\n         %s\nCertificate: %s\n", d.Programmed.Backup, d.Calibrated.Backup, d.Calibrated.Certificate)
			return cmp.Or(err, a.emit(merged(result, object{"eeprom": d.Programmed, "calibration": gainAdjusted(d.Calibrated).json()})))
		},
	}
	cmd.Flags().Uint64Var(&d.Seed, "seed", station.DefaultSeed, "picks the simulated pack and its imperfections")
	return cmd
}
