package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

// onSim runs a command on the saved rig, agreeing to everything.
func (u user) onSim(status int, args ...string) output {
	u.t.Helper()
	return u.json(status, append(args, "--station", "sim", "--yes")...)
}

func TestRestoreUserBlockAndLock(t *testing.T) {
	u := newUser(t)
	blank := u.onSim(0, "eeprom", "dump").text("params_hex")
	backup := u.onSim(0, "eeprom", "write", lishen).text("backup")
	u.onSim(0, "eeprom", "control", "--uven").is("differences.0.wanted_hex", "40")
	u.onSim(0, "eeprom", "restore", backup).is("verified", true)
	u.onSim(0, "eeprom", "dump").is("params_hex", blank)
	u.onSim(2, "eeprom", "restore", "../../internal/eeprom/testdata/backup-format1.json").says(`is the backup of "32-FB`)

	u.onSim(0, "eeprom", "write", lishen)
	factory := u.onSim(0, "calibrate", "gain").text("rsgain_before_hex")
	u.onSim(0, "eeprom", "restore", "--factory-gain").is("differences.0.wanted_hex", factory)

	u.onSim(2, "eeprom", "user", "--text", "seventeen letters").says("17 bytes do not fit")
	u.onSim(0, "eeprom", "user", "--text", "Größe 1")
	u.onSim(0, "eeprom", "user").is("user_text", "Größe 1")
	u.onSim(1, "eeprom", "lock", "user", "--text", "Größe 2")
	u.run(2, "eeprom", "lock", "user", "--text", "Größe 1", "--bus", "sim").says("FOR EVER")
	u.onSim(0, "eeprom", "lock", "user", "--text", "Größe 1", "--dry-run")
	u.onSim(0, "eeprom", "user").is("user_locked", false)
	u.onSim(0, "eeprom", "lock", "user", "--text", "Größe 1").is("changed", true)
	u.onSim(1, "eeprom", "user", "--hex", "00").says("locked for ever")
	u.onSim(0, "eeprom", "dump").is("user_locked", true).is("params_locked", false)
}

func TestMatchRSNSPIsWrongUntilCalibrated(t *testing.T) {
	u := newUser(t)
	profile := u.file("matched.toml", strings.Replace(string(rigtest.Cell(t).TOML()), "[full_detect]", "match_rsnsp = true\n[full_detect]", 1))
	// 140 mAh through 200 mΩ is 4480 steps of 6.25 µVh.
	if hex := u.json(0, "eeprom", "compute", profile).text("model_hex"); hex[:4] != "1180" || hex[14:16] != "05" {
		t.Errorf("got %s", hex)
	}
	u.onSim(0, "eeprom", "write", profile).says("off until it is calibrated")
	u.onSim(1, "eeprom", "lock", "params", profile).says("until it is calibrated")
	u.onSim(0, "calibrate", "gain", "--cell", profile).near("error_before_pct", 10, 2.3).near("error_after_pct", 0, 0.1)
	u.onSim(0, "selftest", "--cell", profile).is("passed", true)
	u.onSim(0, "eeprom", "lock", "params", profile).is("changed", true)
}

func TestGaugeSettingsAndMonitor(t *testing.T) {
	u := newUser(t)
	u.onSim(0, "eeprom", "write", lishen)
	u.onSim(0, "gauge", "acr", "40%").near("rarc_pct", 40, 0)
	u.onSim(0, "gauge", "acr", "10 mAh", "--dry-run").near("rarc_pct", 40, 1)
	u.onSim(0, "gauge", "as", "75%").near("as_pct", 75, 0)
	u.onSim(0, "gauge", "pio", "low").is("pio", false)
	u.onSim(2, "gauge", "acr", "12").says("has no unit")
	out := u.onSim(0, "monitor", "--count", "1").is("devices.1.chip", "DS2436").is("devices.1.cycles", 0.0)
	u.run(0, "report", out.text("new_logs.0")).says("SIMULATED")
}

func TestTraceRecordsBusAndPort(t *testing.T) {
	u := newUser(t)
	path := filepath.Join(t.TempDir(), "trace.jsonl")
	u.onSim(0, "read", "--trace", path)
	data, err := os.ReadFile(path)
	rigtest.Must(t, err)
	output{t: t, stdout: string(data)}.says(`"format":1`, `"op":"search"`, `"op":"tx","sent_hex":"5532`, `"op":"write","sent_hex":"C5"`)
}
