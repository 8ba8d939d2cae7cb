package rig

import (
	"math"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
)

// drain returns the share of a 1 Ah cell that comes out above 3 V.
func drain(amps, celsius float64) (share float64, c cell) {
	const seconds = 0.4
	for c = newCell(1, 1, celsius); ; share += amps * seconds / 3600 {
		volts, ohms := c.thevenin()
		if volts-amps*ohms < 3 {
			return share, c
		}
		c.advance(seconds, -amps, ohms, celsius)
	}
}

func TestTheCellGivesLessWhenHurriedOrCold(t *testing.T) {
	slow, after := drain(0.1, 25)
	fast, hot := drain(2, 25)
	cold, _ := drain(2, 0)
	if !(slow < 1 && slow > 0.97 && fast < slow-0.05 && cold < fast-0.1) {
		t.Errorf("slow %v, fast %v, cold %v", slow, fast, cold)
	}
	if lost := 1 - slow - after.soc(); math.Abs(lost) > 1e-3 {
		t.Errorf("%v of the charge went missing", lost)
	}
	if hot.Celsius < 26 {
		t.Errorf("2C warmed the cell only to %v °C", hot.Celsius)
	}
}

func TestAFormat1RigOpens(t *testing.T) {
	r, err := Load(clock.NewVirtual(time.Now()), "testdata/state-format1.json")
	if err != nil {
		t.Fatal(err)
	}
	if truth := r.Truth(); byte(r.ROM()) != 0x32 || truth.Gauge.EEPROM[0x62] != 0x13 || truth.Volts < 3.9 || truth.Volts > 4.2 {
		t.Errorf("got %+v", truth)
	}
}
