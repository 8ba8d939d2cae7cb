package bench_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/clock"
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
	script, err := profiles.ParseScript("test.toml", fmt.Appendf(nil, "format = 1\ncell = 'lishen-sp0405ac'\nsteps = [%s]\n%s", steps, rest), nil)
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

// play runs steps on a programmed pack, and requires an outcome.
func play(t testing.TB, b *rigtest.Bench, want bench.Outcome, steps, rest string) report.Summary {
	t.Helper()
	result, err := bench.Run(t.Context(), jobOn(t, b, steps, limits+rest))
	if b.RequireOff(t); result.Outcome != want {
		t.Fatalf("%s: %s, %v", steps, result.Outcome, err)
	}
	return summaryOf(t, result)
}

func pack(t testing.TB) *rigtest.Bench {
	return rigtest.New(t, rig.PackSpec{Seed: 1, Used: 0.2}).Equipped(t).Programmed(t)
}

func near(t testing.TB, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %v, want %v ± %v", what, got, want, within)
	}
}

func TestEachKindOfLoadAndEnd(t *testing.T) {
	for step, check := range map[string]func(d report.Discharge, b *rigtest.Bench){
		"Discharge at C/2 until 20 mAh":    func(d report.Discharge, _ *rigtest.Bench) { near(t, "time", d.Seconds, 20.0/70*3600, 4) },
		"Discharge at 300 mW until 0.2 Wh": func(d report.Discharge, _ *rigtest.Bench) { near(t, "time", d.Seconds, 2400, 6) },
		"Discharge at 50 ohm for 30 min": func(d report.Discharge, _ *rigtest.Bench) {
			near(t, "ohms", *d.WattHours/d.Seconds*3600/(*d.MeanMilliAmps**d.MeanMilliAmps/1e6), 50, 0.2)
		},
		"Discharge at 1C until 50 % or 3.0 V":    func(d report.Discharge, _ *rigtest.Bench) { near(t, "RARC", *d.RARCAtEnd, 50, 0) },
		"Discharge at 1C until 26 °C or for 1 h": func(_ report.Discharge, b *rigtest.Bench) { near(t, "°C", b.Truth().Celsius, 26, 0.6) },
		"Pulse 100 mA for 10 s then 5 mA for 50 s 20 times": func(d report.Discharge, _ *rigtest.Bench) {
			near(t, "time", d.Seconds, 1200, 1)
			near(t, "mAh", *d.MilliAmpHours, 20*(1000+250)/3600.0, 0.03)
		},
		"Pulse 140 mA for 6 s then rest for 54 s until 3.2 V": func(d report.Discharge, _ *rigtest.Bench) {
			if near(t, "mA", *d.MeanMilliAmps, -14, 0.4); !d.ReachedCutoff {
				t.Error("a pulse did not reach the cut-off")
			}
		},
	} {
		b := pack(t)
		check(play(t, b, bench.Done, `"Set ACR to 80 %", `+strconv.Quote(step), "").Discharges[0], b)
	}
}

func TestAFastPatternIsAveragedWithAWarning(t *testing.T) {
	s := play(t, pack(t), bench.Done, `"Pulse 100 mA for 0.1 s then rest for 0.9 s for 10 min"`, "")
	if near(t, "mA", *s.Discharges[0].MeanMilliAmps, -10, 0.1); !strings.Contains(strings.Join(s.Notes, ""), "cannot follow this pace") {
		t.Errorf("the notes are %q", s.Notes)
	}
}

func TestChoresAndRepeats(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 2, ShuntTolerance: 0.03, Used: 0.3}).Equipped(t)
	job := jobOn(t, b, `"Prompt: Shut the door.", "Program the gauge", "Calibrate gain", "Soak at 10 °C for 10 min", "Set ACR to 80 %", "Clear flags",
		"Repeat 2 times", "Repeat 3 times", "Discharge at 50 mA for 1 min", "End repeat", "Charge at 50 mA for 3 min", "End repeat"`, limits)
	var asked string
	job.Operator = func(_ context.Context, question string) (string, error) { asked = question; return "", nil }
	result, err := bench.Run(t.Context(), job)
	rigtest.Must(t, err)
	r, err := b.Gauge.Read()
	if s := summaryOf(t, result); err != nil || len(s.Discharges) != 2 || !strings.HasPrefix(asked, "Shut the door.") || r.Status != 0 || b.Truth().Gauge.Copies != 2 {
		t.Errorf("%d discharges, asked %q, flags %v: %v", len(s.Discharges), asked, r.Status, err)
	}
	near(t, "RARC", float64(r.RARC), 80, 1)
	near(t, "°C", b.Truth().Celsius, 10, 1)
	clock.Pause(b.Clock, time.Hour)
	near(t, "°C with the chamber in standby", b.Truth().Celsius, 25, 1)
}

func TestObservingTheUsersDevice(t *testing.T) {
	b := pack(t).With(t, rig.Kit{})
	b.Draw(func(time.Time, float64) float64 { return 0.06 })
	d := play(t, b, bench.Done, `"Observe until 3.3 V"`, "").Discharges[0]
	if near(t, "mA", *d.MeanMilliAmps, -60, 0.3); d.LifetimeErrorStart == nil {
		t.Errorf("it was not scored: %s", d.Unscored)
	}
}

func TestWhatIsUnknownDoesNotPass(t *testing.T) {
	for _, expect := range []string{`capacity = "< 500 mAh"`, `soc_error = "< 90 %"`, `lifetime_error = "< 900 %"`, `duration = "< 1 h"`} {
		if c := play(t, pack(t), bench.Fail, `"Discharge at 50 mA for 5 min"`, "[expect]\n"+expect).Checks[0]; !strings.Contains(c.Measured, "no cut-off") {
			t.Errorf("%s: %+v", expect, c)
		}
	}
	if c := play(t, pack(t), bench.Fail, `"Discharge at 50 mA until 4.1 V"`, "[expect]\nsoc_error = '< 900 %'").Checks[0]; !strings.HasPrefix(c.Measured, "unknown") {
		t.Errorf("one reading gave %+v", c)
	}
	play(t, pack(t), bench.Pass, `"Discharge at 1C until 3 V"`, `[expect]
		energy = "> 0.3 Wh"
		duration = "30 to 60 min"
		temperature_rise = "0.5 to 5 °C"
		flags = "not full, not undervoltage"`)
}

func TestPausingStopsTheCurrentAndTheStepsTime(t *testing.T) {
	b := pack(t)
	job, began := jobOn(t, b, `"Discharge at 60 mA for 10 min"`, limits), b.Clock.Now()
	job.Paused = func() bool { return b.Clock.Now().Sub(began)/(5*time.Minute) == 1 }
	result, err := bench.Run(t.Context(), job)
	rigtest.Must(t, err)
	d := summaryOf(t, result).Discharges[0]
	near(t, "time", d.Seconds, 900, 8)
	near(t, "mAh", *d.MilliAmpHours, 10, 0.1)
}

func TestMistakesAreFoundBeforeAnythingIsStored(t *testing.T) {
	for want, kit := range map[string]rig.Kit{"test.toml:3": {Load: "keithley-2450"}, "gives 10 mA to": {Load: "rigol-dl3000", Source: "rigol-dp800"}} {
		b := pack(t).With(t, kit)
		job := jobOn(t, b, `"Discharge at 0.1 mA for 1 min", "Charge at 24 mA for 1 min"`, limits)
		_, err := bench.Run(t.Context(), job)
		if left, _ := os.ReadDir(job.DataDir); fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("got %v, and left %v", err, left)
		}
	}
}

func TestAnUnprogrammedGaugeCannotEndAStep(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 1}).Equipped(t)
	if _, err := bench.Check(jobOn(t, b, `"Discharge at 1C until active empty flag"`, limits)); fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), "eeprom write") {
		t.Errorf("got %v", err)
	}
	_, err := bench.Check(jobOn(t, b, `"Program the gauge", "Discharge at 1C until active empty flag"`, limits))
	rigtest.Must(t, err)
}
