package instruments_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

var (
	supplyDrivers = []string{"rigol-dp800", "korad-ka3005p", "siglent-spd", "siglent-spd1305x"}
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
	c.Driver, c.Address = strings.TrimSuffix(d.driver, "1305x"), link.Publish(d.driver, d.peer, d.clock)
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
		if d.On() || d.Rejected() != nil || !strings.Contains(d.Source.Identity(), "SIMULATED") {
			t.Errorf("on: %t, rejected: %q, identity: %s", d.On(), d.Rejected(), d.Source.Identity())
		}
	})
}

func supplyIsOff(command string) bool {
	return command == "OUT0" || strings.HasSuffix(strings.TrimSpace(command), "CH1,OFF")
}

func TestSupplyOffGoesFirstAndIsConfirmed(t *testing.T) {
	supplyEach(t, func(t *testing.T, d *supplyDesk) {
		d.Mute = true
		_, err := d.Source.Measure(t.Context())
		supplyRefuses(t, err, "power and cable") // silence is not 0 A
		start := d.clock.Now()
		supplyRefuses(t, d.Off(), "MAY STILL BE ON")
		if took := d.clock.Now().Sub(start); took > 10*time.Second {
			t.Errorf("the warning took %v", took)
		}
		// With a reply still owed, the context cancelled, and the first command lost.
		drops := 0
		d.Mute, d.sent, d.Drop = false, nil, func(string) bool { drops++; return drops == 1 }
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		rigtest.Must(t, d.Source.Off(ctx))
		if d.On() || !supplyIsOff(d.sent[0]) {
			t.Errorf("on: %t after %q", d.On(), d.sent)
		}
		rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
		d.Drop = supplyIsOff
		supplyRefuses(t, d.Off(), "MAY STILL BE ON")
	})
}

func TestSupplyFoundOffStaysOff(t *testing.T) {
	supplyEach(t, func(t *testing.T, d *supplyDesk) {
		d.say(map[bool]string{false: "OUTP CH1,OFF\n", true: "OUT0"}[d.driver == "korad-ka3005p"])
		_, err := d.Source.Measure(t.Context())
		supplyRefuses(t, err, "output is off")
		supplyRefuses(t, d.Source.Supply(t.Context(), supplyCharge), "output is off")
		if d.On() {
			t.Error("a new level switched it on again")
		}
	})
}

func TestSupplyStaysOffIfALevelIsNotTaken(t *testing.T) {
	supplyEach(t, func(t *testing.T, d *supplyDesk) {
		d.Drop = func(command string) bool { return strings.Contains(command, "4.15") }
		supplyRefuses(t, d.Source.Supply(t.Context(), instruments.Offer{Current: physic.Ampere, Voltage: 4159 * physic.MilliVolt}), "did not take")
		if d.On() {
			t.Error("it is on at a level that was not asked for")
		}
	})
}

func TestSupplyChangesLevelWithoutTripping(t *testing.T) {
	supplyEach(t, func(t *testing.T, d *supplyDesk) {
		for _, o := range []instruments.Offer{{Current: 3 * physic.Ampere, Voltage: 4400 * physic.MilliVolt}, {Current: 100 * physic.MilliAmpere, Voltage: 3900 * physic.MilliVolt}} {
			d.sent = nil
			rigtest.Must(t, d.Source.Supply(t.Context(), o))
			r, err := d.Source.Measure(t.Context())
			if err != nil || math.Abs(units.Amps(r.Current-o.Current)) > 0.03 || slices.ContainsFunc(d.sent, supplyIsOff) {
				t.Errorf("%v gives %+v, %v after %q", o, r, err, d.sent)
			}
		}
	})
}

func TestSupplyLateReplyAnswersNothingElse(t *testing.T) {
	supplyEach(t, func(t *testing.T, d *supplyDesk) {
		for late := 300 * time.Millisecond; late < 5*time.Second; late += 100 * time.Millisecond {
			d.Late, d.Split = late, !d.Split
			for try := range 6 {
				r, err := d.Source.Measure(t.Context())
				if err != nil && try == 5 || err == nil && (r.Limited || math.Abs(units.Volts(r.Voltage)-3.8) > 0.05 || math.Abs(units.Amps(r.Current)-0.5) > 0.03) {
					t.Fatalf("after a reply %v late: %+v, %v", late, r, err)
				}
			}
		}
	})
}

func TestSupplyTripsAboveTheOffer(t *testing.T) {
	for driver, want := range map[string]string{"rigol-dp800": "over-voltage protection tripped", "siglent-spd1305x": "output is off"} {
		d := supplyCharging(t, driver)
		d.volts = 4.35
		_, err := d.Source.Measure(t.Context())
		supplyRefuses(t, err, want)
		rigtest.Must(t, d.Off())
		d.volts = 3.7
		rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
	}
}

func TestSupplyKnowsModelsAndChannels(t *testing.T) {
	for _, c := range []struct {
		driver, from, to string
		config           instruments.Config
		want             string
	}{
		{"rigol-dp800", "DP832", "DL3021", instruments.Config{}, "does not know"},
		{"rigol-dp800", "DP832", "DP831A", instruments.Config{Channel: 3}, "no channel 3"},
		{"korad-ka3005p", "KA3005P", "KEL103", instruments.Config{}, "does not know"},
		{"siglent-spd", "", "", instruments.Config{FourWire: true}, "no sense terminals"},
		{"siglent-spd1305x", "", "", instruments.Config{Channel: 2}, "no channel 2"},
	} {
		d := newSupplyDesk(t, c.driver)
		d.edit = func(_, reply string) string { return strings.Replace(reply, c.from, c.to, 1) }
		supplyRefuses(t, d.open(t, c.config), c.want)
	}
	for _, driver := range []string{"rigol-dp800", "siglent-spd"} {
		d := newSupplyDesk(t, driver)
		rigtest.Must(t, d.open(t, instruments.Config{Channel: 2}))
		rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
		if r, err := d.Source.Measure(t.Context()); err != nil || !r.Limited || d.amps != 0 {
			t.Errorf("%s's open channel reads %+v, %v, and %g A flow in the other", driver, r, err, d.amps)
		}
	}
}

func TestKoradCloneThatDropsEarlyCommands(t *testing.T) {
	d := newSupplyDesk(t, "korad-ka3005p")
	d.say("OCP1") // left on, it would trip at the charge current
	var taken time.Time
	d.Drop = func(string) bool {
		early := d.clock.Now().Sub(taken) < 530*time.Millisecond
		if !early {
			taken = d.clock.Now()
		}
		return early
	}
	rigtest.Must(t, d.open(t, instruments.Config{}))
	rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
	r, err := d.Source.Measure(t.Context())
	if err != nil || math.Abs(units.Amps(r.Current)-0.5) > 0.03 || d.Source.Identity() != "KORADKA3005PV2.0 SN:SIMULATED" {
		t.Errorf("%q reads %+v, %v", d.Source.Identity(), r, err)
	}
	if stray, ended := d.say("ISET1?"), d.say("VSET1?\n"); stray != "0.500K" || ended != "" {
		t.Errorf("the emulator answers %q, and %q to a line end", stray, ended)
	}
}

func TestSPDNeedsItsPauses(t *testing.T) {
	d := supplyCharging(t, "siglent-spd")
	_, err := d.Source.Measure(t.Context())
	rigtest.Must(t, err)
	if waited := d.clock.Now().Sub(d.last); waited < 100*time.Millisecond {
		t.Errorf("the reply was read %v after its query", waited)
	}
	d.peer([]byte("CH1:CURR 0.4\n"))
	if early, later := d.peer([]byte("CH1:CURR?\n")), d.say("CH1:CURR?\n"); early != nil || later != "0.400" {
		t.Errorf("the emulator answers %v at once, and %q later", early, later)
	}
}

func TestSPDRefusesChannelsInSeries(t *testing.T) {
	d := supplyCharging(t, "siglent-spd")
	rigtest.Must(t, d.Off())
	d.say("OUTP:TRACK 1\n")
	supplyRefuses(t, d.Source.Supply(t.Context(), supplyCharge), "in series")
}

func TestSuppliesChargeTheRig(t *testing.T) {
	for _, driver := range supplyDrivers[:3] {
		b := rigtest.New(t, rig.PackSpec{Seed: 3}).With(t, rig.Kit{Source: driver})
		rigtest.Must(t, b.Set.Source.Supply(t.Context(), supplyCharge))
		_, err := b.Set.Source.Measure(t.Context())
		rigtest.Must(t, errors.Join(err, b.Set.Off()))
		b.RequireOff(t)
		b.Tamper(driver, func(i *instrsim.Instrument) {
			if i.Rejected() != nil {
				t.Errorf("%s rejected %q", driver, i.Rejected())
			}
		})
	}
}

func TestSPDFindsItsLineEnd(t *testing.T) {
	for name, hears := range map[string]func(write string) bool{
		"wants none":                  func(w string) bool { return !strings.HasSuffix(w, "\n") },
		"wants none but for identity": func(w string) bool { return !strings.HasSuffix(w, "\n") || w == "*IDN?\n" },
		"takes either":                func(string) bool { return true },
		"waits for one":               nil,
	} {
		t.Run(name, func(t *testing.T) {
			d := newSupplyDesk(t, "siglent-spd")
			if hears != nil {
				d.Drop = func(w string) bool { return !hears(w) }
			} else { // the parser of an SPD1305X, under the other's name
				d = newSupplyDesk(t, "siglent-spd1305x")
				d.edit = func(_, reply string) string { return strings.Replace(reply, "SPD1305X", "SPD3303X", 1) }
			}
			rigtest.Must(t, d.open(t, instruments.Config{}))
			rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
			if r, err := d.Source.Measure(t.Context()); err != nil || math.Abs(units.Amps(r.Current)-0.5) > 0.03 {
				t.Errorf("it reads %+v, %v", r, err)
			}
			if rigtest.Must(t, d.Off()); d.On() {
				t.Error("it is still on")
			}
		})
	}
}

// The limits are those of Rigol's DP800 Performance Verification Manual, at 1 A.
func TestDP800Accuracy(t *testing.T) {
	for model, want := range map[string]float64{"DP811A": 11, "DP821A": 11.5, "DP831A": 12, "DP832A": 6.5} {
		d := newSupplyDesk(t, "rigol-dp800")
		d.edit = func(_, reply string) string { return strings.Replace(reply, "DP832", model, 1) }
		rigtest.Must(t, d.open(t, instruments.Config{}))
		rigtest.Must(t, d.Source.Supply(t.Context(), supplyCharge))
		r, err := d.Source.Measure(t.Context())
		if got := units.MilliAmps(r.Accuracy.At(physic.Ampere)); err != nil || math.Abs(got-want) > 1e-3 {
			t.Errorf("the %s is right to %g mA, %v; want %g", model, got, err, want)
		}
	}
}
