package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPlanningPowerManagement(t *testing.T) {
	u, dir := newUser(t), t.TempDir()
	example, table, lp := filepath.Join(dir, "system.toml"), filepath.Join(dir, "policy.csv"), filepath.Join(dir, "problem.lp")
	u.run(0, "plan", "bapm", "two-batteries", "--example", example)
	u.json(0, "check", example).is("kind", "system")
	for range 2 { // its own files may be replaced
		u.json(0, "plan", "bapm", example, "--solve-only", "--table", table, "--lp", lp).near("predicted.loss_pct", 2, 0.001)
	}
	u.run(2, "plan", "bapm", example, "--solve-only", "--table", example).says("another kind of file")
	u.run(2, "plan", "bapm").says("two-providers")
	u.run(2, "plan", "bapm", example, "--runs", "1").says("--runs")
	u.run(2, "plan", "bapm", example, "--arrivals", "poison").says("pareto")

	sample, err := os.ReadFile("../../internal/plan/bapm/testdata/format1/system.toml")
	if err != nil {
		t.Fatal(err)
	}
	small := u.file("small.toml", strings.NewReplacer("capacity_mah = 1000", "capacity_mah = 125", "0.905", "1.2").Replace(string(sample)))
	u.run(0, "plan", "bapm", small, "--arrivals", "Pareto").says("SIMULATED", "time-out", "needs two batteries", ".html")
	u.run(0, "plan", "bapm", small, "--arrivals", u.file("rush.csv", "time_ms\n0\n500\n")).says("No gain can be stated", "every 0.5 s")
	out := u.json(0, "plan", "bapm", small, "--export", dir).is("simulated", true).near("gain_pct.mean", 0, 0.001).near("policies.timeout.delay_s.mean", 1.84, 0.1)
	u.json(0, "run", out.text("export.script"), "--station", "sim").near("promised_s", 8300, 500).near("delivered_s", 8300, 1000)
}
