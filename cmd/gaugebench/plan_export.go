package main

import (
	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/plan"
)

// exportFlag adds --export, which every planner has.
func exportFlag(cmd *cobra.Command, dir *string) {
	cmd.Flags().StringVar(dir, "export", "", "write the plan to this `folder`, as a load profile and a script for \"run\"")
}

// export writes a plan with the cell of --cell, and adds its paths to a result. With no folder it does nothing.
func (a *app) export(dir string, e plan.Export, result object) (err error) {
	if dir == "" {
		return nil
	}
	if e.Cell == nil {
		if e.Cell, err = a.optionalCell(); err != nil {
			return err
		}
	}
	e.Replace = a.yes
	if a.dryRun {
		paths, err := e.Check(dir)
		if err == nil {
			a.printf("It would write %s and %s. Nothing was written.\n", paths.Load, paths.Script)
		}
		return err
	}
	paths, err := e.Write(dir)
	if err != nil {
		return err
	}
	result["export"] = paths
	a.printf("Load profile: %s\nScript: %s\nCharge the pack fully, as \"gaugebench run charge\" does, then give this script to \"gaugebench run\".\n", paths.Load, paths.Script)
	return nil
}
