package main

import (
	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/tui"
)

// openUI makes the root command open the UI when it is given no other, at a terminal.
func openUI(a *app, root *cobra.Command) {
	otherwise := root.RunE
	root.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 || !a.live() || !a.interactive {
			return otherwise(cmd, args)
		}
		config, err := a.uiConfig()
		if err != nil {
			return err
		}
		return tui.Run(cmd.Context(), config)
	}
}

func (a *app) uiConfig() (tui.Config, error) {
	if a.dryRun {
		return tui.Config{}, fault.Inputf("--dry-run goes with a command; the UI asks before it writes")
	}
	dir, err := a.dataDir()
	return tui.Config{
		Station: a.station, Bus: a.bus, Cell: a.cell, ROM: a.address, DataDir: dir, RecordsURL: a.records,
		Speed: a.speed, Trace: a.trace.writer(), Out: a.stdout,
	}, err
}
