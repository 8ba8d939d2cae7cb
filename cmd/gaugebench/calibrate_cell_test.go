package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

// cellFrom returns the command line that makes a profile from measured logs.
func cellFrom(t *testing.T, profile, folder string, logs ...string) []string {
	args := []string{"calibrate", "cell", "-o", profile}
	for _, log := range logs {
		args = append(args, testenv.Data(t, "cells/"+folder+"/"+log))
	}
	return args
}

func TestM50ProfileIsScoredAtATemperatureItNeverSaw(t *testing.T) {
	u, profile := newUser(t), filepath.Join(t.TempDir(), "m50.toml")
	args := cellFrom(t, profile, "lg-m50", "Cell782_0p1C_0degC.csv", "Cell786_0p5C_0degC.csv", "Cell782_0p1C_25degC.csv", "Cell786_0p5C_25degC.csv")
	out := u.json(0, append(args,
		"--check", testenv.Data(t, "cells/lg-m50/Cell782_0p1C_10degC.csv"), "--check", testenv.Data(t, "cells/lg-m50/Cell786_0p5C_10degC.csv"))...)
	out.is("simulated", false).is("points.0.full.source", "estimated").is("points.0.active_empty.source", "measured").
		is("points.1.active_empty.source", "interpolated").is("points.4.active_empty.source", "assumed")
	// The figures in docs/cell-from-logs.md.
	out.is("expected_errors.2.group", "check, active load").near("expected_errors.2.runs", 2, 0).
		near("expected_errors.2.soc_error_mean_pct", 1.0, 0.1).near("expected_errors.2.lifetime_error_mean_pct", 2.5, 0.1).
		near("expected_errors.3.soc_error_mean_pct", 3.2, 0.1).near("expected_errors.3.lifetime_error_mean_pct", 5.7, 0.1)
	u.json(0, "eeprom", "compute", profile).is("model_hex", out.text("model_hex"))
}

func TestHG2RunsThatDoNotFitAreFlagged(t *testing.T) {
	args := cellFrom(t, filepath.Join(t.TempDir(), "hg2.toml"), "lg-hg2", "0degC/585_Dis_2C.csv", "25degC/549_Dis_2C.csv",
		"40degC/555_Dis_2C.csv", "mislabelled/557_Cap_1C.csv", "25degC/drive-no-cutoff/551_UDDS.bdf.csv", "25degC/drive/551_US06.bdf.csv")
	newUser(t).json(0, args...).is("runs.0.used", true).is("runs.1.used", true).is("runs.2.flag", "aged").
		is("runs.3.flag", "temperature_drift").is("runs.4.flag", "no_cutoff").is("runs.5.flag", "varying_load").
		is("points.0.full.source", "assumed").is("points.0.active_empty.source", "measured")
}

func TestOneLogMakesAProfileAndReplacesNothingUnasked(t *testing.T) {
	u, dir := newUser(t), t.TempDir()
	profile := filepath.Join(dir, "lfp.toml")
	args := cellFrom(t, profile, "ae-lfp-18650", "LFP_25degC_1C.csv")
	holds := func(path, want string) {
		t.Helper()
		if data, err := os.ReadFile(path); err != nil || !strings.Contains(string(data), want) {
			t.Errorf("%s lacks %q (%v)", path, want, err)
		}
	}
	u.run(0, append(args, "--dry-run")...).says("not written", "25 °C was assumed", "curves are flat")
	if files, _ := os.ReadDir(dir); len(files) > 0 {
		t.Errorf("a dry run left %v", files)
	}
	u.json(0, append(args, "--name", "<b>one")...).near("points.4.full.mah", 1943.4, 1).near("runs.0.lifetime_error_pct", 0, 1)
	holds(filepath.Join(dir, "lfp.html"), "&lt;b&gt;one")
	u.run(2, args...).says("already exists", "--yes")
	u.run(2, append(args, "--yes", "--sense-resistor", "1 ohm")...).says("cannot hold", "sense resistor")
	holds(profile, "<b>one")
	holds(profile, "1943 assumed")
	u.run(0, append(args, "--yes", "--sense-resistor", "10mOhm")...)
	holds(profile, `sense_resistor = "10 mΩ"`)

	log := u.file("short.csv", "Test Time / s,Voltage / V,Current / A\n0,4.1,-1\n600,4.0,-1\n1200,3.9,-1\n")
	u.run(2, "calibrate", "cell", log, "-o", log, "--yes").says("one of the logs")
	u.run(2, "calibrate", "cell", log, "-o", filepath.Join(dir, "x.toml")).says("before the voltage falls away", "--cutoff")
	u.run(2, "calibrate", "cell", log).says("-o")
	inRun := u.file("log.bdf.csv", "keep me")
	u.run(2, "calibrate", "cell", filepath.Dir(inRun), "-o", inRun, "--yes").says("one of the logs")
}

func TestProfileFromTheRigIsMarkedSimulated(t *testing.T) {
	if testing.Short() {
		t.Skip("runs five simulated cycles")
	}
	u, profile := newUser(t), filepath.Join(t.TempDir(), "rig.toml")
	log := u.json(0, "run", "temperature-points", "--station", "sim", "--yes").text("log")
	u.json(0, "calibrate", "cell", log, "-o", profile).is("simulated", true).is("runs.0.flag", "part_full").
		is("points.0.full.source", "measured").is("points.4.active_empty.source", "measured").
		near("expected_errors.0.runs", 5, 0).near("expected_errors.0.lifetime_error_worst_pct", 0, 2)
	if data, err := os.ReadFile(profile); err != nil || !strings.HasPrefix(string(data), "# SIMULATED") {
		t.Errorf("the profile is not marked (%v):\n%s", err, data)
	}
}
