package instruments_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

// panelBench is a half-full pack and one emulator, which a test can also speak to.
type panelBench struct {
	*rigtest.Bench
	family string
}

func newPanelBench(t testing.TB, family string) panelBench {
	return panelBench{rigtest.New(t, rig.PackSpec{Seed: 7, Used: 0.5}), family}
}

// say sends a line behind the driver's back.
func (b panelBench) say(t *testing.T, line string) (answer string) {
	t.Helper()
	peer, err := b.Peer(b.family)
	rigtest.Must(t, err)
	for _, reply := range peer([]byte(line + "\n")) {
		answer += string(reply.Data)
	}
	return strings.TrimSpace(answer)
}

func (b panelBench) rejected() (commands []string) {
	b.Tamper(b.family, func(i *instrsim.Instrument) { commands = i.Rejected() })
	return commands
}

// overhear shows each write to drop, which loses it by returning true.
func (b panelBench) overhear(drop func(written string) bool) {
	b.Tamper(b.family, func(i *instrsim.Instrument) { i.Drop = drop })
}

func (b panelBench) requireAmps(t *testing.T, want, tolerance float64) {
	t.Helper()
	if got := b.Truth().Amps; math.Abs(got-want) > tolerance {
		t.Fatalf("%g A flows, want %g", got, want)
	}
}

var (
	smuDemand = instruments.Demand{Current: 80 * physic.MilliAmpere, Cutoff: 3 * physic.Volt}
	smuOffer  = instruments.Offer{Current: 50 * physic.MilliAmpere, Voltage: 4200 * physic.MilliVolt}
)

func smuEach(t *testing.T, test func(*testing.T, panelBench)) {
	for _, family := range []string{"keithley-2400", "keithley-2450"} {
		t.Run(family, func(t *testing.T) {
			b := newPanelBench(t, family)
			b.With(t, rig.Kit{Load: family, Source: family})
			test(t, b)
			if rejected := b.rejected(); rejected != nil {
				t.Errorf("the instrument rejected %q", rejected)
			}
		})
	}
}

func smuReads(t *testing.T, b panelBench, limited bool) {
	t.Helper()
	r, err := b.Set.Load.Measure(t.Context())
	rigtest.Must(t, err)
	b.requireAmps(t, units.Amps(r.Current), units.Amps(r.Accuracy.At(r.Current)))
	if r.Limited != limited || math.Abs(units.Volts(r.Voltage)-b.Truth().Volts) > 0.03 {
		t.Errorf("read %+v at %g V, want Limited %v", r, b.Truth().Volts, limited)
	}
}

func TestSMUOffIsAnOpenRelayEvenAfterAReset(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		b.requireAmps(t, 0, 0)
		if b.say(t, "*RST"); b.Truth().Amps >= 0 {
			t.Error("the default off state does not drain the cell")
		}
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
		rigtest.Must(t, b.Set.Off())
		b.requireAmps(t, 0, 0)
	})
}

func TestSMUTurnsRoundDespiteWhatWasLeftOnIt(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		b.say(t, ":SENS:CURR:RANG 0.001")
		for range 2 {
			rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
			b.requireAmps(t, -0.08, 1e-4)
			smuReads(t, b, false)
			rigtest.Must(t, b.Set.Source.Supply(t.Context(), smuOffer))
			b.requireAmps(t, 0.05, 1e-4)
			smuReads(t, b, false)
		}
	})
}

func TestSMUTapersWhenTheHostIsDead(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
		clock.Pause(b.Clock, 12*time.Hour)
		b.requireAmps(t, 0, 0.002)
		if volts := b.Truth().Volts; math.Abs(volts-3) > 0.005 {
			t.Errorf("the cell ended at %g V", volts)
		}
		smuReads(t, b, true)
	})
}

func TestSMUDoesNotDriveTheWrongWay(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		for range 2 { // the second time, it is on already
			rigtest.Must(t, b.Set.Load.Sink(t.Context(), instruments.Demand{Current: smuDemand.Current, Cutoff: smuOffer.Voltage}))
			b.requireAmps(t, 0, 1e-5)
		}
		smuReads(t, b, true)
		rigtest.Must(t, b.Set.Source.Supply(t.Context(), instruments.Offer{Current: smuOffer.Current, Voltage: smuDemand.Cutoff}))
		b.requireAmps(t, 0, 1e-5)
		smuReads(t, b, true)

		// Something else pulls the cell under the cut-off, and lets go again.
		cutoff := units.FromVolts(b.Truth().Volts - 0.01)
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), instruments.Demand{Current: 2 * physic.MilliAmpere, Cutoff: cutoff}))
		b.Draw(func(time.Time, float64) float64 { return 0.3 })
		_, err := b.Set.Load.Measure(t.Context())
		rigtest.Must(t, err)
		b.requireAmps(t, -0.3, 1e-5)
		b.Draw(nil)
		smuReads(t, b, false)
		b.requireAmps(t, -0.002, 1e-5)
	})
}

func TestSMUChangesOnlyTheLevel(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
		var settings []string
		b.overhear(func(written string) bool {
			if !strings.Contains(written, "?") {
				settings = append(settings, written)
			}
			return false
		})
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), instruments.Demand{Current: physic.MilliAmpere, Cutoff: smuDemand.Cutoff}))
		if b.requireAmps(t, -0.001, 1e-6); len(settings) != 1 {
			t.Errorf("it was sent %q", settings)
		}
	})
}

func TestSMUIsNotReadWhileOff(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
		b.say(t, ":OUTP OFF")
		if r, err := b.Set.Load.Measure(t.Context()); err == nil || !strings.Contains(err.Error(), "output is off") {
			t.Errorf("read %+v, %v", r, err)
		}
	})
}

func TestSMUSwitchesOffFirst(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
		b.Tamper(b.family, func(i *instrsim.Instrument) { i.Late = time.Minute })
		if _, err := b.Set.Load.Measure(t.Context()); err == nil {
			t.Fatal("a reply a minute late was waited for")
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if b.Set.Load.Off(ctx) == nil {
			t.Error("Off was confirmed, though no answer can have come")
		}
		b.RequireOff(t)
	})
}

func TestSMUStaysOffUnlessItsGuardsReadBack(t *testing.T) {
	smuEach(t, func(t *testing.T, b panelBench) {
		if err := b.Set.Load.Sink(t.Context(), instruments.Demand{Current: 1051 * physic.MilliAmpere, Cutoff: smuDemand.Cutoff}); fault.KindOf(err) != fault.Input {
			t.Errorf("1.051 A: %v", err)
		}
		for _, lost := range []string{"HIMP", ":SOUR:VOLT 3", " 0.000005"} {
			b.say(t, "*RST")
			b.overhear(func(written string) bool { return strings.Contains(written, lost) })
			if b.Set.Load.Sink(t.Context(), smuDemand) == nil {
				t.Errorf("it switched on without %q", lost)
			}
			b.RequireOff(t)
		}
	})
}

func TestKeithley2400Traps(t *testing.T) {
	b := newPanelBench(t, "keithley-2400")
	if answer, queued := b.say(t, ":READ?"), b.say(t, "SYST:ERR?"); answer != "" || !strings.HasPrefix(queued, "803,") {
		t.Errorf("read while off: %q, then %q", answer, queued)
	}
	b.say(t, ":SENS:CURR:PROT 0.5;:SENS:CURR:RANG 0.01;:OUTP ON")
	b.requireAmps(t, -0.0105, 1e-5)
	if fields := strings.Split(b.say(t, ":READ?"), ","); len(fields) != 5 || fields[2] != "+9.910000E+37" || fields[4] != "+8.000000E+00" {
		t.Errorf("the default reply is %q", fields)
	}
	b.With(t, rig.Kit{Load: b.family})
	rigtest.Must(t, b.Set.Load.Sink(t.Context(), smuDemand))
	b.say(t, `:SENS:FUNC:OFF "CURR"`)
	if r, err := b.Set.Load.Measure(t.Context()); err == nil || !strings.Contains(err.Error(), "did not measure") {
		t.Errorf("read %+v, %v", r, err)
	}
}

func TestKeithley2450NeedsSCPI(t *testing.T) {
	b := newPanelBench(t, "keithley-2450")
	b.say(t, "*LANG TSP")
	if _, err := b.Connect(t.Context(), rig.Kit{Load: b.family}, instruments.Options{}); err == nil || !strings.Contains(err.Error(), "choose SCPI") {
		t.Error(err)
	}
}

func BenchmarkSMUAndMeterSample(b *testing.B) {
	set, ctx := newPanelBench(b, "").Equipped(b).Set, b.Context()
	_, err := set.Meter.Expect(ctx, smuDemand.Current)
	rigtest.Must(b, err)
	rigtest.Must(b, set.Load.Sink(ctx, smuDemand))
	for b.Loop() {
		_, err = set.Load.Measure(ctx)
		rigtest.Must(b, err)
		_, err = set.Meter.Current(ctx)
		rigtest.Must(b, err)
	}
}

// The limits are those of Keithley's SPEC-2400 and SPEC-2450, at the top of each range.
func TestSMUAccuracy(t *testing.T) {
	wantMicroAmps := map[string][4]float64{"keithley-2400": {0.33, 4.1, 61, 2770}, "keithley-2450": {0.26, 2.6, 31, 800}}
	smuEach(t, func(t *testing.T, b panelBench) {
		for n, want := range wantMicroAmps[b.family] {
			top := units.FromAmps(math.Pow10(n - 3))
			rigtest.Must(t, b.Set.Load.Sink(t.Context(), instruments.Demand{Current: top / 5, Cutoff: physic.Volt}))
			r, err := b.Set.Load.Measure(t.Context())
			if got := 1000 * units.MilliAmps(r.Accuracy.At(top)); err != nil || math.Abs(got-want) > 0.002 {
				t.Errorf("%v is right to %g µA, %v; want %g", top, got, err, want)
			}
		}
	})
}

func TestSMUHasOneWiringForBothRoles(t *testing.T) {
	d := newSupplyDesk(t, "keithley-2450")
	load := instruments.Config{Driver: d.driver, Address: link.Publish(d.driver, d.peer, d.clock)}
	source := load
	source.FourWire = true
	_, err := instruments.Open(t.Context(), instruments.Station{Load: &load, Source: &source}, instruments.Options{Clock: d.clock})
	supplyRefuses(t, err, "the same four_wire")
}
