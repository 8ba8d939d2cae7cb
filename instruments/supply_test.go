package instruments_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

var (
	supplyDrivers = []string{"rigol-dp800"}
	supplyCharge  = instruments.Offer{Current: 500 * physic.MilliAmpere, Voltage: 4200 * physic.MilliVolt}
)

// supplyDesk is one emulator, wired to a voltage behind a resistance.
type supplyDesk struct {
	*instrsim.Instrument
	instruments.Set
	driver      string
	clock       clock.Clock
	last        time.Time
	volts, amps float64
	sent        []string
	// edit, if set, changes each reply.
	edit func(query, reply string) string
}

func newSupplyDesk(t *testing.T, driver string) *supplyDesk {
	t.Helper()
	i, err := instrsim.New(driver, 7)
	rigtest.Must(t, err)
	start := time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)
	return &supplyDesk{Instrument: i, driver: driver, clock: clock.NewVirtual(start), last: start, volts: 3.7}
}

func (d *supplyDesk) peer(p []byte) []link.Reply {
	const ohms = 0.2
	d.Advance(d.clock.Now().Sub(d.last))
	d.last, d.amps, d.sent = d.clock.Now(), d.Drive(d.volts, ohms), append(d.sent, strings.TrimSpace(string(p)))
	replies := d.Receive(p, instrsim.Scene{Volts: d.volts + d.amps*ohms, Amps: d.amps})
	for n := range replies {
		if d.edit != nil {
			replies[n].Data = []byte(d.edit(strings.TrimSpace(string(p)), string(replies[n].Data)))
		}
	}
	return replies
}

// say talks to the emulator behind the driver's back, as its panel would.
func (d *supplyDesk) say(command string) (answer string) {
	clock.Pause(d.clock, time.Second)
	defer clock.Pause(d.clock, time.Second)
	for _, r := range d.peer([]byte(command)) {
		answer += string(r.Data)
	}
	return strings.TrimSpace(answer)
}

func (d *supplyDesk) open(t *testing.T, c instruments.Config) (err error) {
	c.Driver, c.Address = d.driver, link.Publish(d.driver, d.peer, d.clock)
	station := instruments.Station{Source: &c}
	if c.Check("chamber") == nil {
		station = instruments.Station{Chamber: &c}
	}
	d.Set, err = instruments.Open(t.Context(), station, instruments.Options{Clock: d.clock})
	return err
}

func supplyCharging(t *testing.T, driver string) *supplyDesk {
	t.Helper()
	d := newSupplyDesk(t, driver)
	rigtest.Must(t, d.open(t, instruments.Config{}))
	rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
	return d
}

func supplyRefuses(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func supplyEach(t *testing.T, test func(*testing.T, *supplyDesk)) {
	for _, driver := range supplyDrivers {
		t.Run(driver, func(t *testing.T) { test(t, supplyCharging(t, driver)) })
	}
}

func TestSupplyGoesFromCurrentToVoltage(t *testing.T) {
	supplyEach(t, func(t *testing.T, d *supplyDesk) {
		for _, d.volts = range []float64{3.7, 4.15, 4.25} {
			r, err := d.Source.Measure(t.Context())
			rigtest.Must(t, err)
			if r.Limited != (d.volts > 4) || math.Abs(units.Amps(r.Current)-d.amps) > units.Amps(r.Accuracy.At(r.Current)) || !r.Limited && math.Abs(d.amps-0.5) > 0.015 {
				t.Errorf("at %g V and %g A it reads %+v", d.volts, d.amps, r)
			}
		}
		rigtest.Must(t, d.Off())
		if d.On() || d.Rejected() != nil || !d.Simulated() {
			t.Errorf("on: %t, rejected: %q, identity: %s", d.On(), d.Rejected(), d.Source.Identity())
		}
	})
}
