package main

import (
	"path/filepath"
	"testing"
)

func TestPlanBudget(t *testing.T) {
	u, dir := newUser(t), t.TempDir()
	file, budgets := filepath.Join(dir, "node.toml"), filepath.Join(dir, "budgets.csv")
	u.run(0, "plan", "budget", "--example", file)
	u.run(0, "check", file).says("budget")
	exact := u.json(0, "plan", "budget", file, "--budgets", budgets, "--export", dir).
		is("method", "exact").near("current_ma", 1137.1, 0.5).near("last.lower_j", 6*1.1371*3, 0.01)
	u.run(0, "check", exact.text("export.script"))
	u.run(0, "plan", "budget", file, "--method", "bounds", "--budgets", budgets).says("method: bounds", "Rate loss costs", budgets)
	u.run(2, "plan", "budget", file, "--budgets", u.file("log.csv", "time_s,current_ma\n0,1\n")).says("another kind of file")
	u.run(2, "plan", "budget", file, "--method", "fast").says("exact or bounds")
}
