package main

import (
	"path/filepath"
	"testing"
)

func TestShowingAndMeasuringADevice(t *testing.T) {
	u := newUser(t)
	u.run(0, "device", "show").says("Hernández Gañán", `"7.25 mA"`)
	u.json(0, "device", "show", u.file("d.csv", "mode;current_ma\nidle;1,5\nbusy;\n")).near("states.0.current_ma", 1.5, 0).is("states.1.current_ma", nil)

	device, out := u.file("d.toml", "format = 1\nsettings = ['rate', 'led']\nvalues = [['1 Hz', '5 Hz'], ['off', 'on']]\n"), filepath.Join(t.TempDir(), "out.toml")
	measure := func(more ...string) []string {
		return append([]string{"device", "measure", device, "--station", "sim", "-o", out}, more...)
	}
	u.run(0, measure("--dry-run")...).says("4 of 4 states, in about")
	u.run(2, measure("-o", "out.csv")...).says(".toml")
	u.run(2, measure("--ask")...).says("Set the device to led = off, rate = 1 Hz", "nobody")
	u.run(4, measure("--cutoff", "4.5V")...).says("charge it")
	u.json(0, measure()...).is("simulated", true).near("measured.3.current_ma", 6, 0.4).near("missing", 0, 0)
	u.run(0, measure()...).says("--again")
	u.json(0, "device", "show", out).near("states.0.current_ma", 4, 0.3)
}
