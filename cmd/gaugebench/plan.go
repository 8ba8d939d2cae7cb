package main

import (
	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

func newPlan(a *app) *cobra.Command {
	return group("plan", "Plan a device's load so that it lasts", newPlanPolicy(a), newPlanSleep(a), newPlanBudget(a), newPlanBAPM(a))
}

// ratedAmpHours is zero for no cell.
func ratedAmpHours(cell *profiles.Cell) float64 {
	if cell == nil {
		return 0
	}
	return units.MilliAmpHours(cell.Model.RatedCapacity) / 1000
}

func planModelFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "model", "", "a lifetime model `file`, in place of the file's model or capacity")
}
