// Package plantest lets a planner's tests fit a model to the virtual rig's logs, and play a plan on the rig.
package plantest

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/plan"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/profiles"
)

// Cutoff is the voltage to which the models are fitted.
const Cutoff = 3.0

// Station returns a new rig with instruments. Its pack is always the same one of
// about 125 mAh, full, with its gauge programmed and at 100 %.
func Station(t testing.TB) *station.Station {
	t.Helper()
	b := rigtest.New(t, rig.PackSpec{Seed: 1}).Programmed(t).Equipped(t)
	rigtest.Must(t, b.Gauge.SetSOC(100))
	rigtest.Must(t, b.Clock.Sleep(t.Context(), 10*time.Second))
	return &station.Station{Station: bench.Station{Bus: b.Bus, Instruments: b.Set, Clock: b.Clock, Simulated: true}, Rig: b.Rig, Cell: b.Cell}
}

var fitted struct {
	sync.Mutex
	runs []battery.Run
}

// Model fits a model to discharges of that pack from 15 to 200 mA, and returns
// it and its file. The discharges are run once for each test binary.
func Model(t testing.TB, kind battery.Kind) (m *battery.Model, path string) {
	t.Helper()
	fitted.Lock()
	defer fitted.Unlock()
	if fitted.runs == nil {
		fitted.runs = discharges(t)
	}
	selection, err := battery.Select(fitted.runs, Cutoff)
	rigtest.Must(t, err)
	m, _, err = selection.Fit(kind)
	rigtest.Must(t, err)
	path = filepath.Join(t.TempDir(), "model.toml")
	rigtest.Must(t, os.WriteFile(path, m.TOML(), 0o600))
	return m, path
}

func discharges(t testing.TB) []battery.Run {
	const limits = "[limits]\nmin_voltage = '2.5 V'\nmax_voltage = '4.3 V'\nmax_current = '300 mA'\nmax_temperature = '60 °C'"
	var logs []string
	for _, step := range []string{"Discharge at 15 mA", "Discharge at 60 mA", "Discharge at 200 mA", "Pulse 140 mA for 1 min then 7 mA for 2 min"} {
		source := fmt.Appendf(nil, "format = 1\nname = 'fit'\nsteps = ['%s until %.2f V']\n%s", step, Cutoff-0.02, limits)
		script, err := profiles.ParseScript("fit", source, rigtest.Cell(t))
		rigtest.Must(t, err)
		logs = append(logs, filepath.Join(run(t, script).Dir, runlog.LogFile))
	}
	runs, _, err := battery.ReadRuns(logs, datalog.Options{})
	rigtest.Must(t, err)
	return runs
}

func run(t testing.TB, script *profiles.Script) bench.Result {
	t.Helper()
	result, err := bench.Run(t.Context(), bench.Job{Script: script, Station: Station(t).Station, DataDir: t.TempDir()})
	rigtest.Must(t, err)
	return result
}

// Play writes a plan and runs its script on a new Station, as a user would.
func Play(t testing.TB, e plan.Export) (plan.Paths, report.Summary) {
	t.Helper()
	paths, err := e.Write(t.TempDir())
	rigtest.Must(t, err)
	script, err := profiles.LoadScript(paths.Script, rigtest.Cell(t))
	rigtest.Must(t, err)
	return paths, Summary(t, run(t, script))
}

// Summary returns what a run reports, with its promised and delivered lifetime.
func Summary(t testing.TB, result bench.Result) (s report.Summary) {
	t.Helper()
	data, err := json.Marshal(result)
	rigtest.Must(t, err)
	rigtest.Must(t, json.Unmarshal(data, &s))
	return s
}

// Samples returns the rows of a run's log.
func Samples(t testing.TB, s report.Summary) (samples []runlog.Sample) {
	t.Helper()
	r, err := runlog.Open(s.Folder)
	rigtest.Must(t, err)
	rigtest.Must(t, r.Samples(func(s runlog.Sample) { samples = append(samples, s) }))
	return samples
}
