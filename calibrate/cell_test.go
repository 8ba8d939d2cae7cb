package calibrate

import (
	"math"
	"testing"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/testenv"
	"github.com/gaugebench/gaugebench/internal/units"
)

func TestCellFromLogs(t *testing.T) {
	log := testenv.Data(t, "cells/ae-nmc-pouch/NMC_25degC_Co2.csv") // 13014.2 mAh
	cell, err := CellFromLogs(t.Context(), []string{log}, CellOptions{Name: "pouch", SenseResistor: 4 * physic.MilliOhm})
	rigtest.Must(t, err)
	if rated := units.MilliAmpHours(cell.Model.RatedCapacity); cell.Name != "pouch" || cell.Model.SenseResistor != 4*physic.MilliOhm || math.Abs(rated-13014) > 65 {
		t.Errorf("got %s, with %+v", cell.Name, cell.Model)
	}
	if len(cell.Warnings) == 0 {
		t.Error("a single temperature calls for a warning")
	}
}
