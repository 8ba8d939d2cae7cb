package manage

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// varta has the Lishen's curves in proportion, since the thesis gives only its
// capacity. The Lishen's sense resistor would saturate at this cell's C/2.
func varta(t testing.TB) *profiles.Cell {
	const scale = 1130.0 / 140
	cell := rigtest.Cell(t)
	cell.Name, cell.Model.SenseResistor = "Varta 653450UC", units.FromOhms(0.05)
	charges := []*units.Charge{&cell.Model.RatedCapacity}
	for i := range cell.Model.Curves {
		point := &cell.Model.Curves[i]
		charges = append(charges, &point.Full, &point.ActiveEmpty, &point.StandbyEmpty)
	}
	for _, charge := range charges {
		*charge = units.FromMilliAmpHours(scale * units.MilliAmpHours(*charge))
	}
	return cell
}

// calibratedPack is a new virtual pack, programmed, and with its gain and offset calibrated.
func calibratedPack(t *testing.T, cell *profiles.Cell, seed uint64) *rigtest.Bench {
	spec := station.Pack(cell, seed)
	spec.Used = 0.5
	b := rigtest.New(t, spec)
	// The gauge learns no age scalar above 100 %, so it is told of a larger cell than the one built.
	const headroom = 1.05
	for i := range cell.Model.Curves {
		point := &cell.Model.Curves[i]
		point.Full = units.FromMilliAmpHours(headroom * units.MilliAmpHours(point.Full))
	}
	b.Cell = cell
	gauge, err := ds2780.New(b.Bus, b.ROM(), &ds2780.Opts{SenseResistor: cell.Model.Scale(), Clock: b.Clock})
	rigtest.Must(t, err)
	b.Gauge = gauge
	b.Programmed(t).Equipped(t)
	setup := calibrate.Setup{Gauge: gauge, Model: cell.Model, Instruments: b.Set, DataDir: t.TempDir(), Clock: b.Clock, Simulated: true}
	_, err = calibrate.Gain(t.Context(), setup, calibrate.GainOptions{})
	rigtest.Must(t, err)
	_, err = calibrate.Offset(t.Context(), setup, calibrate.OffsetOptions{})
	rigtest.Must(t, err)
	return b
}

func played(t *testing.T, b *rigtest.Bench, script *profiles.Script) (summary report.Summary) {
	t.Helper()
	on := bench.Station{Bus: b.Bus, Instruments: b.Set, Clock: b.Clock, Simulated: true}
	result, err := bench.Run(t.Context(), bench.Job{Script: script, Station: on, DataDir: t.TempDir()})
	rigtest.Must(t, err)
	data, err := json.Marshal(result)
	rigtest.Must(t, err)
	rigtest.Must(t, json.Unmarshal(data, &summary))
	return summary
}

func TestTable15OfTheThesis(t *testing.T) {
	const targetPercent = 1.4
	const discharge = `format = 1
steps = ["Discharge at %g mA until 3.0 V"]
limits = {min_voltage = "2.75 V", max_voltage = "4.25 V", max_current = "1C", max_temperature = "45 °C"}`
	runs := []struct {
		cell      func(testing.TB) *profiles.Cell
		milliAmps float64
	}{
		{rigtest.Cell, 6.98}, {rigtest.Cell, 7.81}, {rigtest.Cell, 7.90}, {rigtest.Cell, 8.83}, {rigtest.Cell, 10.25}, {rigtest.Cell, 10.45},
		{varta, 8.74}, {varta, 10.39},
	}
	if testing.Short() {
		runs = runs[:2]
	}
	for i, run := range runs {
		t.Run(fmt.Sprint(run.milliAmps, "mA"), func(t *testing.T) {
			t.Parallel()
			b := calibratedPack(t, run.cell(t), uint64(i+1))
			script, err := profiles.LoadScript("learn-cycle", b.Cell)
			rigtest.Must(t, err)
			played(t, b, script)
			b.With(t, rig.Kit{Load: "keithley-2450", Meter: "keysight-34461a"}) // the load for a large cell begins at 10 mA
			script, err = profiles.ParseScript("table 15", fmt.Appendf(nil, discharge, run.milliAmps), b.Cell)
			rigtest.Must(t, err)
			d := played(t, b, script).Discharges[0]
			if d.LifetimeErrorStart == nil {
				t.Fatalf("it was not scored: %v", d.Unscored)
			}
			t.Logf("%s, simulated: predicted %.2f h, lasted %.2f h, error %+.2f %%", b.Cell.Name, *d.PredictedLifetime/3600, d.Seconds/3600, *d.LifetimeErrorStart)
			if math.Abs(*d.LifetimeErrorStart) > targetPercent {
				t.Errorf("that is beyond %g %%", targetPercent)
			}
		})
	}
}
