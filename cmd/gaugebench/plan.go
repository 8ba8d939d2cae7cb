package main

import "github.com/spf13/cobra"

func newPlan(a *app) *cobra.Command {
	return group("plan", "Plan a device's load so that it lasts", newPlanPolicy(a), newPlanSleep(a), newPlanBudget(a), newPlanBAPM(a))
}
