package instruments_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

// dmmEach gives a test each model, expecting 90 mA, with 80 mA drawn.
func dmmEach(t *testing.T, test func(*testing.T, panelBench, instruments.Meter)) {
	for family, driver := range map[string]string{
		"hp-34401a": "hp-34401a", "keysight-34461a": "keysight-34461a",
		"scpi-dmm": "scpi-dmm", "siglent-sdm3055": "scpi-dmm", "rigol-dm3058": "scpi-dmm",
	} {
		t.Run(family, func(t *testing.T) {
			b := newPanelBench(t, family)
			peer, err := b.Peer(family)
			rigtest.Must(t, err)
			config := instruments.Config{Driver: driver, Address: link.Publish(family, peer, b.Clock)}
			set, err := instruments.Open(t.Context(), instruments.Station{Meter: &config}, instruments.Options{Clock: b.Clock})
			rigtest.Must(t, err)
			_, err = set.Meter.Expect(t.Context(), 90*physic.MilliAmpere)
			rigtest.Must(t, err)
			dmmDraw(b, 0.08)
			test(t, b, set.Meter)
			if rejected := b.rejected(); rejected != nil {
				t.Errorf("the instrument rejected %q", rejected)
			}
		})
	}
}

func dmmDraw(b panelBench, amps float64) { b.Draw(func(time.Time, float64) float64 { return amps }) }

func TestDMMIsWithinItsAccuracyOnEveryRange(t *testing.T) {
	dmmEach(t, func(t *testing.T, b panelBench, m instruments.Meter) {
		for _, amps := range []float64{0.005, -0.1, 0.5, 2.5} {
			accuracy, err := m.Expect(t.Context(), units.FromAmps(amps))
			rigtest.Must(t, err)
			dmmDraw(b, amps)
			start := b.Clock.Now()
			got, err := m.Current(t.Context())
			rigtest.Must(t, err)
			if took := b.Clock.Now().Sub(start); took < 200*time.Millisecond || took > 450*time.Millisecond {
				t.Errorf("a reading took %v of simulated time", took)
			}
			b.requireAmps(t, units.Amps(got), units.Amps(accuracy.At(got)))
		}
		if _, err := m.Expect(t.Context(), 11*physic.Ampere); fault.KindOf(err) != fault.Input {
			t.Errorf("11 A: %v", err)
		}
	})
}

func TestDMMVoltageRestoresTheRange(t *testing.T) {
	dmmEach(t, func(t *testing.T, b panelBench, m instruments.Meter) {
		before, want := b.say(t, "CONF?"), b.Truth().Volts
		got, err := m.Voltage(t.Context())
		rigtest.Must(t, err)
		if after := b.say(t, "CONF?"); after != before || math.Abs(units.Volts(got)-want) > 0.002 {
			t.Errorf("read %v, want %g V; the set-up went from %s to %s", got, want, before, after)
		}
	})
}

func TestDMMGivesNoFalseNumber(t *testing.T) {
	dmmEach(t, func(t *testing.T, b panelBench, m instruments.Meter) {
		refuses := func(want string) {
			t.Helper()
			if got, err := m.Current(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("read %v, %v; want %q", got, err, want)
			}
		}
		b.say(t, "*RST")
		refuses("set-up has changed")
		for _, amps := range []float64{0.3, -0.3} {
			dmmDraw(b, amps)
			refuses("overloaded")
		}
	})
}

func TestHP34401ALimitsAndRemoteMode(t *testing.T) {
	b := newPanelBench(t, "hp-34401a")
	b.With(t, rig.Kit{Meter: b.family})
	// The manual's one-year limits, in µA at so many mA.
	for mA, want := range map[float64]float64{10: 7, 100: 55, 1000: 1100, 2000: 3000} {
		i := units.FromAmps(mA / 1000)
		accuracy, err := b.Set.Meter.Expect(t.Context(), i)
		if got := units.Amps(accuracy.At(i)) * 1e6; err != nil || math.Abs(got-want) > 0.01 {
			t.Errorf("%v: ±%g µA, %v; want %g", i, got, err, want)
		}
	}
	rigtest.Must(t, b.Set.Close())
	if answer, queued := b.say(t, "READ?"), b.say(t, "SYST:ERR?"); answer != "" || !strings.HasPrefix(queued, "550,") {
		t.Errorf("read in local mode: %q, then %q", answer, queued)
	}
}
