package tui

import (
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/encoding/charmap"
	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/probe"
	"github.com/gaugebench/gaugebench/internal/units"
)

// discharging is a reading so far through a discharge.
func discharging(share float64) *ds2780.Reading {
	return &ds2780.Reading{
		Voltage: units.FromVolts(4.1 - 0.9*share*share), Current: -24 * physic.MilliAmpere, AverageCurrent: -24 * physic.MilliAmpere,
		Temperature: units.FromCelsius(25 + share), SenseResistor: 220 * physic.MilliOhm,
		RARC: int(100 * (1 - share)), RAAC: units.FromMilliAmpHours(120 * (1 - share)), ACR: units.FromMilliAmpHours(140 - 120*share),
	}
}

func monitorNearEmpty(t *testing.T, term string) *monitor {
	t.Setenv("TERM", term)
	const gauge, other = 0xB400_0000_120F_FB32, 0x5500_0000_0000_011B
	m := newMonitor(testSession(t, Config{Station: "sim"})).(*monitor)
	at := time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)
	for i := range 98 {
		m.absorb(probe.Snapshot{At: at.Add(time.Duration(i) * 3 * time.Minute), Devices: []probe.Device{{ROM: gauge, Gauge: discharging(float64(i) / 100)}}, Went: []periph.Address{other}})
	}
	return m
}

func TestMonitorView(t *testing.T) {
	m := monitorNearEmpty(t, "xterm")
	requireGolden(t, m.session, m)
}

func TestTheLinuxConsoleHasEveryGlyph(t *testing.T) {
	m := monitorNearEmpty(t, "linux")
	for _, r := range ansi.Strip(newShell(m.session, []screen{m}).draw()) {
		if _, ok := charmap.CodePage437.EncodeRune(r); !ok && !strings.ContainsRune("↑↓←→", r) {
			t.Fatalf("%q is not in its font", r)
		}
	}
}

type bells struct{ atomic.Int32 }

func (b *bells) Write(p []byte) (int, error) {
	b.Add(int32(strings.Count(string(p), "\a")))
	return len(p), nil
}

func TestTheMonitorRingsWhenThePackRunsLow(t *testing.T) {
	var rung bells
	d := drive(t, Config{Station: "sim", Out: &rung, Speed: 50_000})
	d.sees("DS2780", "DS2436", "SIMULATED", "Not programmed").press("2", "w").sees("Write this to").press("y").sees("verified")
	if rung.Load() > 0 {
		t.Error("it rang for a gauge with no model")
	}
	d.press("f1", "l").sees("LOW: below 5 %").press("m", "down").sees("Temperature, °C")
	for rung.Load() == 0 { // the test's own deadline ends this
		time.Sleep(time.Millisecond)
	}
}
