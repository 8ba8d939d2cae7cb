package datalog

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

const measuredTolerance = 0.003

func TestPouchCellAt2C(t *testing.T) {
	d := only(t, testenv.Data(t, "cells/ae-nmc-pouch/NMC_25degC_2C.csv"), Options{})
	near(t, "mAh", d.MilliAmpHours, 12800.8, 12800.8*measuredTolerance)
}

func TestMeasuredLogs(t *testing.T) {
	data, err := os.ReadFile(testenv.Data(t, "expected.csv"))
	if err != nil {
		t.Fatal(err)
	}
	table, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for _, row := range table[1:] {
		name := row[0]
		checked++
		t.Run(name, func(t *testing.T) {
			a, err := Analyze(testenv.Data(t, name), Options{})
			if err != nil || len(a.Discharges) == 0 {
				t.Fatalf("%d discharges, error %v", len(a.Discharges), err)
			}
			d, mAh, seconds := a.Discharges[0], figure(t, row[1]), figure(t, row[2])
			t.Logf("off by %.4f %% in charge, %.4f %% in duration", 100*(d.MilliAmpHours/mAh-1), 100*((d.End-d.Start)/seconds-1))
			near(t, "mAh", d.MilliAmpHours, mAh, mAh*measuredTolerance)
			near(t, "duration", d.End-d.Start, seconds, seconds*measuredTolerance)
			near(t, "°C", d.MeanCelsius, figure(t, row[4]), 0.1)
		})
	}
	if checked < 32 {
		t.Errorf("expected.csv lists only %d of the 32 logs", checked)
	}
}

func figure(t *testing.T, cell string) float64 {
	t.Helper()
	if cell == "" {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}
