package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/testenv"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const (
	lishen    = "lishen-sp0405ac"
	thesisHex = "1340D7DC8007290514A0374C572C2C422C210B161637"
)

func TestDemo(t *testing.T) {
	u := newUser(t)
	u.run(0, "demo", "--plain").says("SIMULATED", "written and verified", "Calibrated", "Mean SOC error", "Lifetime error at start")
	out := u.json(0, "demo").is("simulated", true).is("verdict", "pass").is("eeprom.verified", true).
		near("calibration.error_after_pct", 0, 0.1).near("discharges.0.soc_error_mean_pct", 0, 3).near("discharges.0.lifetime_error_start_pct", 0, 3)
	u.json(0, "report", out.text("log")).is("discharges.0.mah", out.get("discharges.0.mah"))
	u.json(0, "analyze", out.text("log")).is("simulated", true).near("discharges.0.mah", out.get("discharges.0.mah").(float64), 0.2)
}

func TestProgrammingTheSavedRig(t *testing.T) {
	u := newUser(t)
	u.json(0, "eeprom", "compute", lishen).is("model_hex", thesisHex).says("RSNSP")
	u.json(0, "scan", "--bus", "sim").is("devices.0.chip", "DS2780")
	u.run(2, "eeprom", "write", lishen, "--bus", "sim").says("--yes")
	u.json(0, "eeprom", "write", lishen, "--bus", "sim", "--dry-run").is("changed", false)
	u.run(1, "eeprom", "verify", lishen, "--bus", "sim").says("FULL40")
	u.json(0, "eeprom", "write", lishen, "--bus", "sim", "--yes").is("changed", true).is("verified", true)
	u.json(0, "eeprom", "write", lishen, "--bus", "sim", "--yes").is("changed", false)
	u.run(0, "eeprom", "diff", lishen, "--bus", "sim").says("SIMULATED")
	gain := u.json(0, "calibrate", "gain", "--station", "sim", "--yes").near("error_after_pct", 0, 0.1).text("rsgain_after_hex")
	u.json(0, "eeprom", "dump", "--bus", "sim").is("model_hex", thesisHex).says(thesisHex + gain)
	u.json(0, "read", "--bus", "sim", "--cell", lishen).near("devices.0.voltage_v", 4.1, 0.1).near("devices.0.acr_mah", 139, 2)

	profile := u.file("decoded.toml", u.run(0, "eeprom", "decode", "--bus", "sim").stdout)
	u.json(0, "eeprom", "compute", profile).is("model_hex", thesisHex)
}

func TestFailuresNameTheCauseAndWriteNothing(t *testing.T) {
	u := newUser(t)
	good, err := os.ReadFile("testdata/nmc-pouch.toml")
	if err != nil {
		t.Fatal(err)
	}
	bad := u.file("bad.toml", strings.Replace(string(good), "4 mΩ", "40 mΩ", 1))
	u.run(2, "eeprom", "write", bad, "--bus", "sim", "--yes").says("bad.toml:4", "rated_capacity", "use a sense resistor of at most")
	u.run(2, "eeprom", "write", lishen, "--yes").says("no bus was named")
	u.run(2, "eprom").says(`did you mean "eeprom"`)
	u.json(3, "eeprom", "write", lishen, "--bus", "ds2480b:"+filepath.Join(t.TempDir(), "ttyUSB9"), "--yes").says("ttyUSB9", "plug the adapter in")
	if runtime.GOOS == "linux" {
		pty, err := serialport.ServePTY(ds2480bsim.New(wiresim.NewLine()))
		if err != nil {
			t.Fatal(err)
		}
		defer pty.Close()
		u.run(3, "eeprom", "write", lishen, "--bus", "ds2480b:"+pty.Name(), "--yes").says("no chip answers", "seated")
	}
	if left, _ := os.ReadDir(u.data); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestMeasuredLogs(t *testing.T) {
	u := newUser(t)
	halfC, twoC := testenv.Data(t, "cells/ae-nmc-pouch/NMC_25degC_Co2.csv"), testenv.Data(t, "cells/ae-nmc-pouch/NMC_25degC_2C.csv")
	u.json(0, "analyze", twoC).near("discharges.0.mah", 12800.8, 38)
	// The profile promises 13100 mAh, and the cell gave 13014.2.
	out := u.json(0, "replay", halfC, "--cell", "testdata/nmc-pouch.toml").says("25 °C was assumed").near("discharges.0.lifetime_error_start_pct", 0.66, 0.1)
	if strings.Contains(out.stdout, "saturate") {
		t.Error("6.25 A does not saturate 4 mΩ")
	}
	u.run(0, "replay", twoC, "--cell", "testdata/nmc-pouch.toml").says("would saturate the converter", "SIMULATED GAUGE")
}
