package bench_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/profiles"
)

const limits = `
[limits]
min_voltage = "2.5 V"
max_voltage = "4.25 V"
max_current = "150 mA"
max_temperature = "45 °C"
`

func jobOn(t testing.TB, b *rigtest.Bench, steps, rest string) bench.Job {
	t.Helper()
	script, err := profiles.ParseScript("test.toml", fmt.Appendf(nil, "format = 1\ncell = 'lishen-sp0405ac'\nsteps = [%s]\n%s", steps, rest))
	rigtest.Must(t, err)
	return bench.Job{Script: script, DataDir: t.TempDir(), Station: bench.Station{Bus: b.Bus, Instruments: b.Set, Clock: b.Clock, Simulated: true}}
}

func summaryOf(t testing.TB, result bench.Result) (s report.Summary) {
	t.Helper()
	data, err := json.Marshal(result)
	rigtest.Must(t, err)
	rigtest.Must(t, json.Unmarshal(data, &s))
	return s
}

func TestADischargeIsLoggedAndJudged(t *testing.T) {
	for expected, want := range map[string]bench.Outcome{">= 115 mAh": bench.Pass, ">= 150 mAh": bench.Fail} {
		b := rigtest.New(t, rig.PackSpec{Seed: 1}).Equipped(t).Programmed(t)
		result, _ := bench.Run(t.Context(), jobOn(t, b, `"Rest for 10 s", "Discharge at 100 mA until 3.0 V"`, limits+"[expect]\ncapacity = '"+expected+"'"))
		b.RequireOff(t)
		s := summaryOf(t, result)
		if result.Outcome != want || !s.Simulated || len(s.Discharges) != 1 {
			t.Fatalf("%s gave %+v", expected, s)
		}
		if d := s.Discharges[0]; math.Abs(*d.MilliAmpHours-d.Seconds/36) > 0.5 || *d.EndVolts > 3 || *d.EndVolts < 2.9 {
			t.Errorf("%v mAh in %v s, to %v V", *d.MilliAmpHours, d.Seconds, *d.EndVolts)
		}
		for _, name := range []string{"log.bdf.csv", "manifest.json", "report.html"} {
			if data, err := os.ReadFile(filepath.Join(result.Dir, name)); err != nil || !strings.Contains(strings.ToLower(string(data)), "simulated") {
				t.Errorf("%s is missing or does not say that it is simulated: %v", name, err)
			}
		}
	}
}

// tripwire calls a function at the load's tenth reading.
type tripwire struct {
	instruments.Load
	readings int
	trip     func()
}

func (w *tripwire) Measure(ctx context.Context) (instruments.Reading, error) {
	if w.readings++; w.readings == 10 {
		w.trip()
	}
	return w.Load.Measure(ctx)
}

func TestEveryWayOutSwitchesOff(t *testing.T) {
	for name, c := range map[string]struct {
		trip func(*rigtest.Bench, context.CancelFunc)
		want bench.Outcome
		kind fault.Kind
	}{
		"interrupt":   {func(_ *rigtest.Bench, cancel context.CancelFunc) { cancel() }, bench.Aborted, fault.Interrupted},
		"panic":       {func(*rigtest.Bench, context.CancelFunc) { panic("a bug") }, bench.BenchError, fault.Hardware},
		"pulled pack": {func(b *rigtest.Bench, _ context.CancelFunc) { b.Pull() }, bench.BenchError, fault.Hardware},
	} {
		b := rigtest.New(t, rig.PackSpec{}).Equipped(t).Programmed(t)
		ctx, cancel := context.WithCancel(t.Context())
		b.Set.Load = &tripwire{Load: b.Set.Load, trip: func() { c.trip(b, cancel) }}
		result, err := bench.Run(ctx, jobOn(t, b, `"Discharge at 24 mA until 3.0 V"`, limits))
		if cancel(); result.Outcome != c.want || fault.KindOf(err) != c.kind {
			t.Errorf("%s: %s, %v", name, result.Outcome, err)
		}
		b.RequireOff(t)
	}
}

func TestLimitsStopARun(t *testing.T) {
	for limit, rest := range map[string]string{"min_voltage": limits, "max_temperature": strings.Replace(limits, "45 °C", "26 °C", 1)} {
		b := rigtest.New(t, rig.PackSpec{}).Equipped(t).Programmed(t)
		result, err := bench.Run(t.Context(), jobOn(t, b, `"Discharge at 140 mA for 3 h"`, rest))
		if result.Outcome != bench.SafetyStop || !strings.Contains(err.Error(), limit) {
			t.Errorf("%s: %s, %v", limit, result.Outcome, err)
		}
		b.RequireOff(t)
	}
}

func TestAMissingRoleIsFoundBeforeAnythingIsStored(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{}).Equipped(t)
	b.Set.Source = nil
	job := jobOn(t, b, `"Discharge at 24 mA for 1 min", "Charge at 24 mA for 1 min"`, limits)
	_, err := bench.Run(t.Context(), job)
	if left, _ := os.ReadDir(job.DataDir); fault.KindOf(err) != fault.Input || len(left) > 0 {
		t.Errorf("got %v, and left %v", err, left)
	}
}
