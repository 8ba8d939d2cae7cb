package main

import (
	"os"
	"path/filepath"
	"testing"
)

const sleepSample = "../../internal/plan/sleep/testdata/format1/node.toml"

func TestPlanningAndManagingSleep(t *testing.T) {
	u, dir := newUser(t), t.TempDir()
	example := filepath.Join(dir, "node.toml")
	u.run(0, "plan", "sleep", "--example", example)
	u.json(0, "check", example).is("kind", "sleep")
	u.run(0, "plan", "sleep", "sun-spot").says("no management", "Longest delay", ".html")
	u.run(2, "plan", "sleep", example, "--scheme", "deep").says("parameterised")
	out := u.json(0, "plan", "sleep", sleepSample, "--scheme", "none", "--export", dir).near("schemes.none.lifetime_s", 135*3600/(1900.0/30), 10)
	u.json(0, "run", out.text("export.script"), "--station", "sim").is("promised_s", out.get("schemes.none.lifetime_s")).near("delivered_s", 7000, 500)
	u.run(0, "sim", "reset", "--yes")
	u.run(0, "eeprom", "write", "lishen-sp0405ac", "--bus", "sim", "--yes")
	u.run(0, "manage", sleepSample, "--station", "sim", "--duration", "5 min").says("burst =", "decisions.jsonl")
}

func TestExportingAPolicy(t *testing.T) {
	u, dir := newUser(t), filepath.Join(t.TempDir(), "plans")
	args := []string{"plan", "policy", u.file("p.toml", fifteenHours), "--export", dir}
	u.run(0, append(args, "--dry-run")...).says("Nothing was written")
	if _, err := os.Stat(dir); err == nil {
		t.Error("a dry run wrote")
	}
	u.json(0, "check", u.json(0, args...).text("export.script")).is("kind", "script")
	u.run(2, append(args, "--cell", "lishen-sp0405ac")...).says("--yes")
	u.run(0, append(args, "--cell", "lishen-sp0405ac", "--yes")...)
}
