package ds2780_test

import (
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

// These hold the simulated chip to the datasheet, as seen through the driver.

func TestCurrentLagsAndSaturates(t *testing.T) {
	f := newFixture(t, shunt).programmed(4000)
	near(t, "before a conversion", units.MilliAmps(f.run(t, 3*time.Second, 3.9, -30).Current), 0, 0)
	near(t, "after two", units.MilliAmps(f.run(t, 5*time.Second, 3.9, -30).Current), -30, 0.004)
	r := f.run(t, 8*time.Second, 3.9, -300)
	if near(t, "beyond the range", units.MilliAmps(r.Current), -232.7, 0.1); !r.Saturated {
		t.Error("not saturated")
	}
}

func TestChargeIsCounted(t *testing.T) {
	f := newFixture(t, shunt).programmed(4000)
	before := f.run(t, 0, 3.9, 0).ACR
	after := f.run(t, time.Hour, 3.9, -24).ACR
	near(t, "an hour at 24 mA", units.MilliAmpHours(before-after), 24, 0.03)
	f.run(t, 8*time.Second, 3.9, 0)
	after = f.run(t, 0, 3.9, 0).ACR
	near(t, "a charge under 100 µV", units.MilliAmpHours(f.run(t, time.Hour, 3.9, 0.4).ACR-after), 0, 0)
}

func TestCurvesFollowTemperature(t *testing.T) {
	for celsius, mah := range map[float64][3]float64{0: {126, 23, 10}, 20: {138, 16, 3}, 35: {147.5, 8, 0.5}, 55: {150, 6, 0}, -10: {122, 26, 15}} {
		f := newFixture(t, shunt).programmed(4000)
		f.in.Celsius = celsius
		r := f.run(t, 4*time.Second, 3.9, 0)
		for i, share := range []float64{r.Full, r.ActiveEmpty, r.StandbyEmpty} {
			near(t, "a curve", 150*share, mah[i], 0.2)
		}
	}
}

func TestALearnCycleSetsTheAgeScalar(t *testing.T) {
	f := newFixture(t, shunt).programmed(2000)
	f.run(t, time.Minute, 3.2, -24)
	r := f.run(t, 4*time.Second, 2.49, -24)
	if want := ds2780.LEARNF | ds2780.AEF; r.Status&want != want {
		t.Fatalf("at empty the flags are %v", r.Status)
	}
	near(t, "ACR at empty", units.MilliAmpHours(r.ACR), 13, 0.2)
	f.run(t, time.Hour, 3.9, 100) // 113 mAh where a new cell holds 141.5
	r = f.run(t, 2*time.Minute, 4.21, 5)
	if r.Status&^ds2780.PORF != ds2780.CHGTF || r.RARC != 100 {
		t.Errorf("at full: %v, %d %%", r.Status, r.RARC)
	}
	near(t, "AS", r.AgeScalar, 113.0/141.5, 0.008)
}

func TestABrokenChargeLearnsNothing(t *testing.T) {
	f := newFixture(t, shunt).programmed(2000)
	f.run(t, time.Minute, 3.2, -24)
	f.run(t, 4*time.Second, 2.49, -24)
	f.run(t, time.Hour, 3.9, 100)
	f.run(t, time.Minute, 3.9, -10)
	r := f.run(t, 2*time.Minute, 4.21, 5)
	near(t, "AS", r.AgeScalar, 1, 0)
	near(t, "ACR at full", units.MilliAmpHours(r.ACR), 141.5, 0.2)
}

func TestAgeingTakesAStepFor32Capacities(t *testing.T) {
	f := newFixture(t, shunt).programmed(5500)
	for cycle := 1; cycle <= 33; cycle++ {
		r := f.run(t, time.Hour, 3.8, -140)
		if want := float64(128-cycle/33) / 128; cycle != 32 && r.AgeScalar != want {
			t.Fatalf("AS is %v after %d cycles", r.AgeScalar, cycle)
		}
		f.run(t, time.Hour+10*time.Second, 3.8, 140)
	}
}

func TestPowerLossKeepsTheLastSavedCount(t *testing.T) {
	f := newFixture(t, shunt).programmed(4900)
	before := f.run(t, 2*time.Hour, 3.8, -24)
	f.PowerCycle()
	after := f.run(t, 4*time.Second, 3.8, 0)
	if lost := after.RARC - before.RARC; lost < 0 || lost > 4 {
		t.Errorf("RARC went from %d to %d", before.RARC, after.RARC)
	}
}
