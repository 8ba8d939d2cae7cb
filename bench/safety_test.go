package bench_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// alarm is a clock that does something once, as a wait passes a moment.
type alarm struct {
	clock.Clock
	at   time.Time
	ring func()
}

func (a *alarm) Sleep(ctx context.Context, d time.Duration) error {
	if until := a.at.Sub(a.Now()); a.ring != nil && until <= d {
		clock.Pause(a.Clock, until)
		ring := a.ring
		a.ring, d = nil, d-max(0, until)
		ring()
	}
	return a.Clock.Sleep(ctx, d)
}

// misread is a load whose readings can be spoilt.
type misread struct {
	instruments.Load
	spoil func(*instruments.Reading)
}

func (m *misread) Measure(ctx context.Context) (instruments.Reading, error) {
	r, err := m.Load.Measure(ctx)
	if m.spoil != nil {
		m.spoil(&r)
	}
	return r, err
}

type mishap struct {
	*rigtest.Bench
	load   *misread
	cancel func()
}

func (m mishap) draw(amps float64) { m.Draw(func(time.Time, float64) float64 { return amps }) }
func (m mishap) mute(family string) {
	m.Tamper(family, func(i *instrsim.Instrument) { i.Mute = true })
}

func TestEveryWayOutSwitchesOffWithinTenSeconds(t *testing.T) {
	for says, c := range map[string]struct {
		strike func(mishap)
		want   bench.Outcome
	}{
		"interrupted":       {func(m mishap) { m.cancel() }, bench.Aborted},
		"itself failed":     {func(mishap) { panic("a bug") }, bench.BenchError},
		"no chip answers":   {func(m mishap) { m.Pull() }, bench.BenchError},
		"shorted":           {func(m mishap) { m.Line.SetFault(wiresim.Short) }, bench.BenchError},
		"no reply in time":  {func(m mishap) { m.mute("keysight-34461a") }, bench.BenchError},
		"another chip":      {func(m mishap) { m.Pull(); m.Line.Attach(wiresim.ROM(ds2780.Family, 9), nil) }, bench.SafetyStop},
		"above max_current": {func(m mishap) { m.draw(0.14) }, bench.SafetyStop},
		"above max_voltage": {func(m mishap) { m.load.spoil = func(r *instruments.Reading) { r.Voltage *= 2 } }, bench.SafetyStop},
		"below min_voltage": {func(m mishap) { m.load.spoil = func(r *instruments.Reading) { r.Voltage = 0 } }, bench.SafetyStop},
		"on the same pack":  {func(m mishap) { m.load.spoil = func(r *instruments.Reading) { r.Voltage = r.Voltage * 3 / 4 } }, bench.SafetyStop},
		"nothing else is":   {func(m mishap) { m.draw(0.03) }, bench.SafetyStop},
		"the wrong way":     {func(m mishap) { m.draw(-0.1) }, bench.SafetyStop},
		"stopped by itself": {func(m mishap) { m.load.spoil = func(r *instruments.Reading) { r.Limited = true } }, bench.SafetyStop},
	} {
		for _, delay := range []time.Duration{60 * time.Second, 61200 * time.Millisecond, 62400 * time.Millisecond} {
			b := pack(t)
			ctx, cancel := context.WithCancel(t.Context())
			m := mishap{b, &misread{Load: b.Set.Load}, cancel}
			b.Set.Load = m.load
			job := jobOn(t, b, `"Discharge at 40 mA until 3.0 V"`, limits)
			at := b.Clock.Now().Add(delay)
			job.Station.Clock = &alarm{b.Clock, at, func() { c.strike(m) }}
			result, err := bench.Run(ctx, job)
			if cancel(); result.Outcome != c.want || !strings.Contains(err.Error(), says) || b.Clock.Now().Sub(at) > 10*time.Second {
				t.Errorf("%s: %s after %v: %v", says, result.Outcome, b.Clock.Now().Sub(at), err)
			}
			b.RequireOff(t)
		}
	}
}

func TestRealLimitsStopARun(t *testing.T) {
	for step, says := range map[string]string{
		`"Discharge at 140 mA for 3 h"`:                               "min_voltage",
		`"Charge at 100 mA for 3 h"`:                                  "max_voltage",
		`"Set chamber to 44.5 °C", "Discharge at 140 mA until 2.6 V"`: "max_temperature",
	} {
		b := pack(t)
		s := play(t, b, bench.SafetyStop, step, "")
		if truth := b.Truth(); !strings.Contains(string(s.Reason), says) || truth.Volts < 2.5 || truth.Volts > 4.25 || truth.Celsius > 45.8 {
			t.Errorf("%s left %.3f V, %.1f °C: %s", step, truth.Volts, truth.Celsius, s.Reason)
		}
	}
}

func TestAMuteLoadIsLoudAndItsOwnCutoffSavesTheCell(t *testing.T) {
	for _, load := range instruments.Drivers("load") {
		if load == "manual" {
			continue
		}
		b := pack(t).With(t, rig.Kit{Load: load})
		job, at := jobOn(t, b, `"Discharge at 100 mA until 3.0 V"`, limits), b.Clock.Now().Add(time.Minute)
		job.Station.Clock = &alarm{b.Clock, at, func() { mishap{Bench: b}.mute(load) }}
		result, err := bench.Run(t.Context(), job)
		if result.Outcome != bench.SafetyStop || !strings.HasPrefix(err.Error(), "THE LOAD MAY STILL BE ON") {
			t.Errorf("%s: %s, %v", load, result.Outcome, err)
		}
		clock.Pause(b.Clock, 12*time.Hour)
		if truth := b.Truth(); truth.Volts < 2.45 || truth.SOC > 0.05 {
			t.Errorf("%s left the cell at %.3f V, %.0f %%", load, truth.Volts, 100*truth.SOC)
		}
	}
}

func TestAStuckLoadIsNoRest(t *testing.T) {
	b := pack(t)
	mishap{Bench: b}.draw(0.04)
	if s := play(t, b, bench.SafetyStop, `"Rest for 1 h"`, ""); !strings.Contains(string(s.Reason), "while the outputs are off") {
		t.Error(s.Reason)
	}
}
