package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

func TestFitPredictAndScore(t *testing.T) {
	u, model := newUser(t), filepath.Join(t.TempDir(), "nmc.toml")
	log := func(name string) string { return testenv.Data(t, "cells/ae-nmc-pouch/NMC_25degC_"+name+".csv") }
	u.json(0, "model", "fit", log("Co20"), log("2C"), "--cutoff", "2.7V", "-o", model).is("kind", "circuit")
	u.json(0, "model", "predict", model, "--load", log("DriveCycle"), "--repeat").near("lifetime_s", 8393, 250)
	u.run(0, "model", "predict", model, "--current", "60 A", "--temperature", "0C").says("fitted up to", "nearest temperature")
	u.json(0, "model", "score", log("Co20"), log("2C"), log("DriveCycle"), "--repeat").
		near("runs.1.error_pct.counting", 2.3, 0.1).near("groups.1.mean_error_pct.circuit", 0, 3)
	u.run(0, "model", "score", model, log("1C")).says("nmc.toml", "Report:")
	u.run(2, "model", "fit", log("2C"), "-o", model).says("two currents")

	precious := u.file("log.csv", "keep me")
	u.run(2, "model", "fit", log("Co20"), log("2C"), "-o", precious).says("--yes")
	if data, _ := os.ReadFile(precious); string(data) != "keep me" {
		t.Error("a fit replaced a file that was no model")
	}
}

func TestPredictingWithAModelWrittenByHand(t *testing.T) {
	u := newUser(t)
	model := u.file("m.toml", "format = 1\nkind = \"diffusion\"\nalpha_ma_min = 40027\nbeta_per_sqrt_min = 0.276\n")
	u.json(0, "model", "predict", model, "--repeat", "--load", u.file("l.csv", "time_s,current_ma\n0,100\n6,0.1\n60,0.1\n")).near("lifetime_s", 3893.1*60, 6)
	u.run(2, "model", "predict", model, "--load", u.file("l.csv", "time_s,current_ma\n0,100\n6,0\n")).says("--repeat")
	u.json(0, "check", model).is("kind", "model")
}
