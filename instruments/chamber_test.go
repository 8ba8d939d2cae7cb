package instruments_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

var chamberDrivers = []string{"watlow-f4t", "espec"}

func chamberAt(celsius physic.Temperature) physic.Temperature {
	return physic.ZeroCelsius + celsius*physic.Kelvin
}

func chamberOpened(t *testing.T, driver string) *supplyDesk {
	t.Helper()
	d := newSupplyDesk(t, driver)
	rigtest.Must(t, d.open(t, instruments.Config{}))
	return d
}

func chamberReaches(t *testing.T, d *supplyDesk, after time.Duration, want float64) {
	t.Helper()
	clock.Pause(d.clock, after)
	got, err := d.Chamber.Temperature(t.Context())
	rigtest.Must(t, err)
	if air, _ := d.Air(); math.Abs(got.Celsius()-want) > 0.5 || math.Abs(air-want) > 0.5 {
		t.Errorf("it reads %v in air of %g °C, want %g °C", got, air, want)
	}
}

func TestChamberRampsHoldsAndStandsBy(t *testing.T) {
	for _, driver := range chamberDrivers {
		t.Run(driver, func(t *testing.T) {
			d := chamberOpened(t, driver)
			chamberReaches(t, d, 0, 25)
			rigtest.Must(t, d.Chamber.Hold(t.Context(), chamberAt(60)))
			chamberReaches(t, d, 5*time.Minute, 35)
			chamberReaches(t, d, time.Hour, 60)
			rigtest.Must(t, d.Chamber.Hold(t.Context(), chamberAt(-20)))
			chamberReaches(t, d, time.Hour, -20)
			supplyRefuses(t, d.Chamber.Hold(t.Context(), chamberAt(104)), "outside the range")
			rigtest.Must(t, d.Chamber.Standby(t.Context()))
			chamberReaches(t, d, 2*time.Hour, 25)
			if d.Rejected() != nil || !strings.Contains(d.Chamber.Identity(), "SIMULATED") {
				t.Errorf("rejected: %q, identity: %s", d.Rejected(), d.Chamber.Identity())
			}
		})
	}
}

func TestWatlowBackInFahrenheit(t *testing.T) {
	d := chamberOpened(t, "watlow-f4t")
	rigtest.Must(t, d.Chamber.Hold(t.Context(), chamberAt(40)))
	d.say(":UNIT:TEMP F\n")
	chamberReaches(t, d, time.Hour, 40)
	d.Drop = func(command string) bool { return strings.HasSuffix(command, " C\n") }
	supplyRefuses(t, d.Chamber.Hold(t.Context(), chamberAt(10)), "did not take")
	chamberReaches(t, d, time.Hour, 40)
}

func TestEspecRefusalsAndAlarms(t *testing.T) {
	d := chamberOpened(t, "espec")
	if beyond, unknown := d.say("TEMP, S60.0\r\n"), d.say("*IDN?\r\n"); beyond != "NA:DATA OUT OF RANGE" || unknown != "NA:CMD ERR" {
		t.Errorf("the emulator answers %q and %q", beyond, unknown)
	}
	rigtest.Must(t, d.Chamber.Hold(t.Context(), chamberAt(0)))
	d.say("MODE,STANDBY\r\n")
	_, err := d.Chamber.Temperature(t.Context())
	supplyRefuses(t, err, "stopped holding")
	rigtest.Must(t, d.Chamber.Hold(t.Context(), chamberAt(0)))
	d.say("TEMP, H10.0\r\n")
	_, err = d.Chamber.Temperature(t.Context())
	supplyRefuses(t, err, "alarm")
	supplyRefuses(t, d.Chamber.Hold(t.Context(), chamberAt(0)), "refused")
}
