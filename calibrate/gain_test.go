package calibrate

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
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

func TestGainIsAccurateAndItsUncertaintyHonest(t *testing.T) {
	packs, dir := 200, t.TempDir()
	if testing.Short() {
		packs = 20
	}
	var worst, stated float64
	var covered, coveredAboutMeasured int
	for seed := range uint64(packs) {
		b := rigtest.New(t, rig.PackSpec{Seed: seed, ShuntTolerance: 0.05, Used: 0.3}).Equipped(t)
		s := setupOn(t, b)
		s.DataDir = dir
		r, err := Gain(t.Context(), s, GainOptions{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		b.RequireOff(t)
		truth := trueGainError(t, b)
		worst, stated = max(worst, math.Abs(truth)), stated+r.Uncertainty/float64(packs)
		if math.Abs(truth) <= r.Uncertainty {
			covered++
		}
		if math.Abs(truth-r.ErrorAfter) <= r.Uncertainty {
			coveredAboutMeasured++
		}
	}
	t.Logf("worst gain error %.3f %%; mean uncertainty %.3f %%, which covers %d of %d about zero and %d about the measured error", worst, stated, covered, packs, coveredAboutMeasured)
	if worst > 0.1 || min(covered, coveredAboutMeasured) < packs*9/10 || stated > 0.15 {
		t.Fail()
	}
}

func TestTwoPointsKeepOffsetOutOfGain(t *testing.T) {
	var onePoint, twoPoints float64
	for seed := range uint64(8) {
		for single, worst := range map[bool]*float64{true: &onePoint, false: &twoPoints} {
			b := rigtest.New(t, rig.PackSpec{Seed: seed, Used: 0.3}).Equipped(t)
			r, err := Gain(t.Context(), setupOn(t, b), GainOptions{Current: 8 * physic.MilliAmpere, OnePoint: single, Conversions: 32})
			rigtest.Must(t, err)
			truth := math.Abs(trueGainError(t, b))
			if *worst = max(*worst, truth); truth > r.Uncertainty {
				t.Errorf("seed %d: %.3f %% is outside ± %.3f %%", seed, truth, r.Uncertainty)
			}
		}
	}
	if onePoint < 0.3 || twoPoints > 0.15 {
		t.Errorf("worst error %.3f %% with one point, %.3f %% with two", onePoint, twoPoints)
	}
}

func TestMatchRSNSPMakesTheChipsOwnRAACRight(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 4, ShuntTolerance: 0.05}).Equipped(t)
	b.Cell.Model.MatchRSNSP = true
	_, err := Gain(t.Context(), setupOn(t, b.Programmed(t)), GainOptions{})
	rigtest.Must(t, err)
	rigtest.Must(t, b.Gauge.SetSOC(100))
	raac := func() float64 { // as the product's firmware would read it
		clock.Pause(b.Clock, 8*time.Second)
		ram := b.Truth().Gauge.RAM
		return 1.6 * float64(int(ram[2])<<8|int(ram[3]))
	}
	full := raac()
	b.Draw(func(time.Time, float64) float64 { return 0.05 })
	clock.Pause(b.Clock, 2*time.Hour)
	b.Draw(nil)
	if left := raac(); math.Abs(full-128.5) > 1.7 || math.Abs(full-left-100) > 1.7 {
		t.Errorf("RAAC went from %v to %v mAh while 100 were drawn", full, left)
	}
}

// twisted changes what a meter reads.
type twisted struct {
	instruments.Meter
	twist func(physic.ElectricCurrent) physic.ElectricCurrent
}

func (m twisted) Current(ctx context.Context) (physic.ElectricCurrent, error) {
	i, err := m.Meter.Current(ctx)
	return m.twist(i), err
}

func TestABadCurrentIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*rigtest.Bench, *GainOptions){
		"reversed": func(b *rigtest.Bench, _ *GainOptions) {
			b.Set.Meter = twisted{b.Set.Meter, func(i physic.ElectricCurrent) physic.ElectricCurrent { return -i }}
		},
		"fuse": func(b *rigtest.Bench, _ *GainOptions) {
			b.Set.Meter = twisted{b.Set.Meter, func(physic.ElectricCurrent) physic.ElectricCurrent { return 0 }}
		},
		"unsteady": func(b *rigtest.Bench, _ *GainOptions) {
			b.Draw(func(now time.Time, _ float64) float64 { return 0.01 * float64(now.Unix()/5%2) })
		},
		"saturated": func(b *rigtest.Bench, _ *GainOptions) {
			b.Draw(func(time.Time, float64) float64 { return 0.3 })
			b.Set.Meter = nil
		},
		"too small":   func(_ *rigtest.Bench, o *GainOptions) { o.Current = physic.MilliAmpere },
		"uncertainty": func(b *rigtest.Bench, _ *GainOptions) { b.With(t, rig.Kit{Load: "rigol-dl3000"}) },
		"no reply": func(b *rigtest.Bench, _ *GainOptions) {
			b.Tamper("keysight-34461a", func(i *instrsim.Instrument) { i.Mute = true })
		},
	} {
		b, opts := rigtest.New(t, rig.PackSpec{Seed: 2, ShuntTolerance: 0.02, Used: 0.3}).Equipped(t), GainOptions{}
		spoil(b, &opts)
		r, err := Gain(t.Context(), setupOn(t, b), opts)
		if err == nil || !strings.Contains(err.Error(), want) || r.Verdict == "pass" || b.Truth().Gauge.Copies != 0 {
			t.Errorf("%s: got %q, %v", want, r.Verdict, err)
		}
		b.RequireOff(t)
	}
}

func TestAResistorAndAHandheldMeterAreEnough(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 2, ShuntTolerance: 0.05, Used: 0.3})
	connected := false
	operator := func(_ context.Context, question string) (string, error) {
		if strings.HasPrefix(question, "What current") {
			return strings.Replace(fmt.Sprintf("%.1f", -1000*b.Truth().Amps), ".", ",", 1), nil
		}
		if connected = strings.HasPrefix(question, "Connect"); connected {
			b.Draw(func(_ time.Time, volts float64) float64 { return volts / 47 })
		} else {
			b.Draw(nil)
		}
		return "", nil
	}
	set, err := b.Connect(t.Context(), rig.Kit{Load: "manual", Meter: "manual"}, instruments.Options{Operator: operator})
	rigtest.Must(t, err)
	b.Set = set
	r, err := Gain(t.Context(), setupOn(t, b), GainOptions{})
	if truth := trueGainError(t, b.Equipped(t)); err != nil || connected || math.Abs(truth) > 0.2 || r.Uncertainty < 0.5 {
		t.Errorf("%.3f %% ± %.3f, still connected: %v, %v", truth, r.Uncertainty, connected, err)
	}
	b.Set = set
	if r, err := Gain(t.Context(), setupOn(t, b), GainOptions{Tolerance: 0.5}); err == nil || r.Verdict != "inconclusive" {
		t.Errorf("a 0.5 %% meter gave %q for a tolerance of 0.5 %%", r.Verdict)
	}
}

func TestTheWrongShuntIsRefused(t *testing.T) {
	model := rigtest.Cell(t).Model
	model.SenseResistor = 100 * physic.MilliOhm
	b := rigtest.New(t, rig.PackSpec{Model: model, Used: 0.3}).Equipped(t)
	_, err := Gain(t.Context(), setupOn(t, b), GainOptions{})
	if fault.KindOf(err) != fault.Failed || !strings.Contains(err.Error(), "not the 220 mΩ expected") || b.Truth().Gauge.Copies != 0 {
		t.Errorf("got %v", err)
	}
	b.RequireOff(t)
}

// cancelling ends a context once its clock has passed a moment.
type cancelling struct {
	clock.Clock
	at     time.Time
	cancel func()
}

func (c cancelling) Sleep(ctx context.Context, d time.Duration) error {
	if c.Now().Add(d).After(c.at) {
		c.cancel()
	}
	return c.Clock.Sleep(ctx, d)
}

func TestAnInterruptionLeavesTheOldValues(t *testing.T) {
	undone := 0
	for after := time.Second; after < 90*time.Second; after += 4 * time.Second {
		b := rigtest.New(t, rig.PackSpec{Seed: 2, ShuntTolerance: 0.05, Used: 0.3}).Equipped(t)
		before := b.Truth().Gauge.EEPROM[0x60:]
		ctx, cancel := context.WithCancel(t.Context())
		s := setupOn(t, b)
		s.Clock = cancelling{b.Clock, b.Clock.Now().Add(after), cancel}
		if _, err := Gain(ctx, s, GainOptions{}); fault.KindOf(err) != fault.Interrupted {
			t.Errorf("after %v: %v", after, err)
		}
		chip := b.Truth().Gauge
		if undone += chip.Copies / 2; string(chip.EEPROM[0x60:]) != string(before) || string(chip.RAM[0x60:]) != string(before) {
			t.Errorf("after %v the chip holds %X, not %X", after, chip.EEPROM[0x60:], before)
		}
		b.RequireOff(t)
	}
	if undone == 0 {
		t.Error("no interruption came after the write")
	}
}
