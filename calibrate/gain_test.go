package calibrate

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

func setupOn(t testing.TB, b *rigtest.Bench) Setup {
	return Setup{Gauge: b.Gauge, Model: b.Cell.Model, Instruments: b.Set, DataDir: t.TempDir(), Clock: b.Clock, Simulated: true}
}

// trueGainError judges the gauge against the rig's real current, in percent.
func trueGainError(t *testing.T, b *rigtest.Bench) float64 {
	t.Helper()
	mean := func() (gauge, truth float64) {
		const conversions = 16
		clock.Pause(b.Clock, 8*time.Second)
		for range conversions {
			r, err := b.Gauge.Read()
			rigtest.Must(t, err)
			gauge, truth = gauge+units.Amps(r.Current)/conversions, truth+b.Truth().Amps/conversions
			clock.Pause(b.Clock, ds2780.ConversionTime)
		}
		return gauge, truth
	}
	gauge0, truth0 := mean()
	rigtest.Must(t, b.Set.Load.Sink(t.Context(), instruments.Demand{Current: 60 * physic.MilliAmpere, Cutoff: 3 * physic.Volt}))
	gauge1, truth1 := mean()
	rigtest.Must(t, b.Set.Off())
	return 100 * ((gauge1-gauge0)/(truth1-truth0) - 1)
}

func TestTheThesissCalibration(t *testing.T) {
	var p ds2780.Params
	p.SetGain(0x041B) // 1.02637
	if gain, err := corrected(p, 29.53/30, rigtest.Cell(t).Model); gain != 0x042C || err != nil {
		t.Errorf("got %v, %v", gain, err)
	}
}

func TestGainEndsWithinATenthOfAPercent(t *testing.T) {
	worst := 0.0
	for seed := range uint64(50) {
		b := rigtest.New(t, rig.PackSpec{Seed: seed, ShuntTolerance: 0.05, Used: 0.3})
		if _, err := Gain(t.Context(), setupOn(t, b), GainOptions{}); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		b.RequireOff(t)
		worst = max(worst, math.Abs(trueGainError(t, b)))
	}
	if t.Logf("worst gain error %.3f %%", worst); worst > 0.1 {
		t.Fail()
	}
}

func TestTheWrongShuntIsRefused(t *testing.T) {
	model := rigtest.Cell(t).Model
	model.SenseResistor = 100 * physic.MilliOhm
	b := rigtest.New(t, rig.PackSpec{Model: model, Used: 0.3})
	_, err := Gain(t.Context(), setupOn(t, b), GainOptions{})
	if fault.KindOf(err) != fault.Failed || !strings.Contains(err.Error(), "not the 220 mΩ expected") || b.Truth().Gauge.Copies != 0 {
		t.Errorf("got %v", err)
	}
	b.RequireOff(t)
}

func TestAnInterruptedProofPutsTheOldGainBack(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 2, ShuntTolerance: 0.05, Used: 0.3})
	before := b.Truth().Gauge.EEPROM[0x60:]
	ctx, cancel := context.WithCancel(t.Context())
	s := setupOn(t, b)
	s.Confirm = func(string) error { cancel(); return nil }
	if _, err := Gain(ctx, s, GainOptions{}); fault.KindOf(err) != fault.Interrupted {
		t.Errorf("got %v", err)
	}
	if after := b.Truth().Gauge; string(after.EEPROM[0x60:]) != string(before) || after.Copies != 2 {
		t.Errorf("after %d copies the chip holds %X, not %X", after.Copies, after.EEPROM[0x60:], before)
	}
	b.RequireOff(t)
}
