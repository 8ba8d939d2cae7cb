package datalog

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

const measuredTolerance = 0.003

func readData(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(testenv.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// reference gives the rows of a table of expected figures, by file.
func reference(t *testing.T, name string, fewestFiles int) map[string][][]string {
	t.Helper()
	table, err := csv.NewReader(strings.NewReader(readData(t, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	files := map[string][][]string{}
	for _, row := range table[1:] {
		files[row[0]] = append(files[row[0]], row)
	}
	if len(files) < fewestFiles {
		t.Fatalf("%s lists only %d of the %d logs", name, len(files), fewestFiles)
	}
	return files
}

func matches(t *testing.T, d Discharge, mAhCell, secondsCell, celsiusCell string) {
	t.Helper()
	mAh, seconds := figure(t, mAhCell), figure(t, secondsCell)
	t.Logf("off by %.4f %% in charge, %.4f %% in duration", 100*(d.MilliAmpHours/mAh-1), 100*((d.End-d.Start)/seconds-1))
	near(t, "mAh", d.MilliAmpHours, mAh, mAh*measuredTolerance)
	near(t, "duration", d.End-d.Start, seconds, seconds*measuredTolerance)
	near(t, "°C", d.MeanCelsius, figure(t, celsiusCell), 0.1)
}

func TestMeasuredLogs(t *testing.T) {
	every := reference(t, "discharges.csv", 74)
	for name, first := range reference(t, "expected.csv", 74) {
		t.Run(name, func(t *testing.T) {
			a := analyzed(t, testenv.Data(t, name), Options{}, len(every[name]))
			matches(t, a.Discharges[0], first[0][1], first[0][2], first[0][4])
			for i, row := range every[name] {
				matches(t, a.Discharges[i], row[3], row[4], row[8])
			}
		})
	}
}

func TestChargesAndRestsHoldNoDischarge(t *testing.T) {
	for _, name := range []string{
		"cells/lg-hg2/0degC/589_Charge2.csv", "cells/lg-hg2/10degC/576_Charge2.csv", "cells/lg-hg2/25degC/551_Charge2.csv", "cells/lg-hg2/40degC/556_Charge2.csv",
		"exports/arbin/sample_data_arbin.csv", "exports/maccor/sample_data_maccor.csv",
		"exports/biologic/Sample_data_biologic_no_header.mpt", "exports/basytec/sample_data_basytec.txt",
	} {
		t.Run(name, func(t *testing.T) { analyzed(t, testenv.Data(t, name), Options{}, 0) })
	}
}

func TestExportsSavedAgainGiveTheSameFigures(t *testing.T) {
	for name, first := range reference(t, "expected.csv", 74) {
		if !strings.HasPrefix(name, "exports/") && !strings.HasSuffix(name, "549_Dis_2C.csv") || strings.HasSuffix(name, ".xlsx") || testing.Short() && strings.Contains(name, "maccor") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			european := strings.NewReplacer(",", ";", "\t", ";", ".", ",").Replace(readData(t, name))
			wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("Bench 2\n" + european)
			if err != nil {
				t.Fatal(err)
			}
			a, err := Analyze(save(t, wide), Options{})
			if err != nil || len(a.Discharges) == 0 {
				t.Fatalf("%d discharges, error %v", len(a.Discharges), err)
			}
			matches(t, a.Discharges[0], first[0][1], first[0][2], first[0][4])
		})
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
