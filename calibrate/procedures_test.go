package calibrate

import (
	"context"
	"errors"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

func TestOffsetFindsTheChipsOwn(t *testing.T) {
	for seed := range uint64(20) {
		b := rigtest.New(t, rig.PackSpec{Seed: seed}).Equipped(t)
		r, err := Offset(t.Context(), setupOn(t, b), OffsetOptions{})
		chip := b.Truth().Gauge
		if left := 1e6*chip.Flaws.OffsetVolts + r.After.Microvolts(); err != nil || math.Abs(left) > r.Uncertainty || chip.EEPROM[0x61] != byte(r.After) {
			t.Errorf("seed %d: %.2f µV ± %.2f are left: %v", seed, left, r.Uncertainty, err)
		}
	}
}

func TestOffsetRefusesWhileCurrentFlows(t *testing.T) {
	for _, kit := range []rig.Kit{{}, {Meter: "keysight-34461a"}} {
		b := rigtest.New(t, rig.PackSpec{}).With(t, kit)
		b.Draw(func(time.Time, float64) float64 { return 0.0005 })
		if _, err := Offset(t.Context(), setupOn(t, b), OffsetOptions{}); err == nil || b.Truth().Gauge.Copies != 0 {
			t.Errorf("with %v: %v", kit, err)
		}
	}
}

func TestTempcoFlattensTheGain(t *testing.T) {
	drift := func(b *rigtest.Bench) float64 { // in ppm/°C, by the rig's true current
		at := func(celsius float64) float64 {
			rigtest.Must(t, b.Set.Chamber.Hold(t.Context(), units.FromCelsius(celsius)))
			clock.Pause(b.Clock, time.Hour)
			return trueGainError(t, b)
		}
		return 1e4 * (at(45) - at(5)) / 40
	}
	largest := 0.0
	for seed := range uint64(4) {
		b := rigtest.New(t, rig.PackSpec{Seed: seed, Used: 0.3}).Equipped(t)
		largest = max(largest, drift(b))
		for range 2 { // the second time with RSTC in force
			r, err := Tempco(t.Context(), setupOn(t, b), TempcoOptions{})
			if left := drift(b); err != nil || math.Abs(left) > 25 || r.Uncertainty > 50 {
				t.Errorf("seed %d: %.0f ppm/°C ± %.0f are left: %v", seed, left, r.Uncertainty, err)
			}
		}
	}
	if largest < 150 {
		t.Errorf("the worst resistor drifted only %.0f ppm/°C", largest)
	}
}

func TestSweepShowsAGainErrorUntilItIsCalibrated(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 2, ShuntTolerance: 0.05, Used: 0.3}).Equipped(t)
	s := setupOn(t, b)
	if _, err := Sweep(t.Context(), s, SweepOptions{}); fault.KindOf(err) != fault.Failed || b.Truth().Gauge.Copies != 0 {
		t.Errorf("before calibration: %v", err)
	}
	_, err := Gain(t.Context(), s, GainOptions{})
	rigtest.Must(t, err)
	r, err := Sweep(t.Context(), s, SweepOptions{})
	rigtest.Must(t, err)
	b.RequireOff(t)

	// The thesis: 56.8 µA of offset with 220 mΩ. Half a count adds 3.6.
	if first := r.record.Points[0]; math.Abs(first.Reference+1) > 0.01 || math.Abs(first.Floors[0].Limit-6.04) > 0.05 {
		t.Errorf("the first point is %+v", first)
	}
	noise, total := r.record.Noise, 0
	for _, count := range noise.Histogram {
		total += count
	}
	if truth := 1e3 * b.Truth().Gauge.Flaws.NoiseVolts / 0.22; total != 100 || math.Abs(noise.Deviation/truth-1) > 0.3 {
		t.Errorf("the noise is %+v, and really %v mA", noise, truth)
	}
	if page, err := os.ReadFile(r.Report); err != nil || !strings.Contains(string(page), "SIMULATED") || !r.record.Voltage.Passed {
		t.Errorf("voltage %+v: %v", r.record.Voltage, err)
	}
}

type stuckLoad struct{ instruments.Load }

func (stuckLoad) Off(context.Context) error { return errors.New("stuck") }

type countedChamber struct {
	instruments.Chamber
	holds int
}

func (c *countedChamber) Hold(context.Context, physic.Temperature) error {
	c.holds++
	return nil
}

func TestNoHeatWhileALoadMayBeOn(t *testing.T) {
	s := setupOn(t, rigtest.New(t, rig.PackSpec{Used: 0.3}).Equipped(t))
	chamber := &countedChamber{Chamber: s.Instruments.Chamber}
	s.Instruments.Load, s.Instruments.Chamber = stuckLoad{s.Instruments.Load}, chamber
	if err := s.soak(t.Context(), units.FromCelsius(40)); err == nil || chamber.holds > 0 {
		t.Errorf("the chamber was set %d times: %v", chamber.holds, err)
	}
}
