package ds2780_test

import (
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

func TestSetSOCIsWhatRARCThenShows(t *testing.T) {
	for _, celsius := range []float64{-7.5, 0, 14, 25.6, 40, 52} {
		for _, percent := range []int{0, 30, 100} {
			f := newFixture(t, shunt).programmed(100)
			f.in.Celsius = celsius
			f.run(t, time.Second, 3.9, 0)
			if err := f.dev.SetAgeScalar(0.9); err != nil {
				t.Fatal(err)
			}
			if err := f.dev.SetSOC(float64(percent)); err != nil {
				t.Fatal(err)
			}
			if r := f.run(t, 4*time.Second, 3.9, 0); r.RARC != percent || r.AgeScalar != 115.0/128 {
				t.Errorf("%d %% at %v °C shows as %d %%, AS %v", percent, celsius, r.RARC, r.AgeScalar)
			}
		}
	}
}

func TestSettings(t *testing.T) {
	f := newFixture(t, shunt).programmed(100)
	f.run(t, time.Second, 2.4, 0)
	f.run(t, time.Second, 3.9, 0)
	for _, err := range []error{f.dev.SetACR(120 * ds2780.MilliAmpereHour), f.dev.ClearFlags(), f.dev.SetPIO(false)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	r := f.run(t, 4*time.Second, 3.9, 0)
	if near(t, "ACR", units.MilliAmpHours(r.ACR), 120, 0.015); r.Status != 0 || r.PIO {
		t.Errorf("flags %v, PIO %v", r.Status, r.PIO)
	}
	for _, err := range []error{f.dev.SetACR(1900 * ds2780.MilliAmpereHour), f.dev.SetAgeScalar(0.4), f.dev.SetSOC(101)} {
		if fault.KindOf(err) != fault.Input {
			t.Errorf("got %v", err)
		}
	}
}
