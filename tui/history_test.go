package tui

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

var historyDay = time.Date(2026, 3, 4, 9, 30, 0, 0, time.Local)

// historyStoredRuns makes up two discharges at 100 mA, of 120 and of 90 mAh, and a damaged run.
func historyStoredRuns(t *testing.T) (dataDir string, dirs []string) {
	t.Helper()
	dataDir = t.TempDir()
	for i, run := range []struct {
		name    string
		minutes int
		outcome runlog.Outcome
		reason  string
	}{{"fresh pack", 72, runlog.Pass, ""}, {"aged pack", 54, runlog.Fail, "the capacity is too low"}} {
		end := float64(60 * run.minutes)
		w, err := runlog.Create(filepath.Join(dataDir, "runs"), &runlog.Manifest{
			Name: run.name, Origin: runlog.Simulated, Started: time.Date(2026, 3, 4+i, 9, 30, 0, 0, time.UTC), Cell: "Lishen SP0405AC", SenseOhms: 0.22,
			Outcome: run.outcome, Reason: run.reason, Discharges: []runlog.Discharge{{End: end, ReachedCutoff: true}},
		})
		if err != nil {
			t.Fatal(err)
		}
		for at := 0.0; at <= end; at += 60 {
			gone, left := at/end, 125-at/36
			volts := 4.1 - 0.5*gone - 0.6*gone*gone*gone*gone
			gauge := runlog.Gauge{Volts: volts, Amps: -0.1, AverageAmps: -0.1, ACR: left, RAAC: left, RARC: left / 1.25, AS: 100}
			err = errors.Join(err, w.Append(runlog.Sample{Seconds: at, Step: 1, Cycle: 1, Volts: volts, Amps: -0.1, Celsius: 25, Gauge: gauge}))
		}
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		dirs = append(dirs, w.Dir())
	}
	if err := os.Mkdir(filepath.Join(dataDir, "runs", "damaged"), 0o700); err != nil {
		t.Fatal(err)
	}
	return dataDir, dirs
}

var historyRecords = []records.Record{
	{
		ID: "a", Attempt: 1, Started: historyDay, ROM: "32-FB-0F-12-00-00-00-B4", Serial: "LP-0007", Lot: "2610", Operator: "Ana", Simulated: true,
		Outcome: records.Fail, Reason: "wrong shunt", Measurements: []records.Measurement{{Name: "gain_error", Unit: "%", Value: 12.5, Low: new(-0.5), High: new(0.5)}},
	},
	{ID: "b", Attempt: 2, Started: historyDay.Add(time.Hour), ROM: "32-FB-0F-12-00-00-00-B4", Serial: "LP-0007", Lot: "2610", Simulated: true, Outcome: records.Pass},
	{ID: "c", Attempt: 1, Started: historyDay.Add(2 * time.Hour), ROM: "32-6C-F3-5B-99-00-00-D2", Serial: "LP-0008", Simulated: true, Outcome: records.Pass},
}

func TestHistoryView(t *testing.T) {
	dataDir, dirs := historyStoredRuns(t)
	s := testSession(t, Config{Station: "sim", DataDir: dataDir})
	m := newHistory(s).(*historyScreen)
	m.enter()
	s.commands[0]().(func())()
	m.marked = dirs[:1]
	t.Run("runs", func(t *testing.T) { requireGolden(t, s, m) })
	var err error
	if m.detail, err = historyOpenRuns(dirs); err != nil {
		t.Fatal(err)
	}
	t.Run("curves", func(t *testing.T) { requireGolden(t, s, m) })
	m.detail = &historyDetail{write: func(int) string { return historyAttempts(historyRecords[:2]) }}
	t.Run("pack", func(t *testing.T) { requireGolden(t, s, m) })
}

func TestHistoryFindsAndComparesRuns(t *testing.T) {
	dataDir, dirs := historyStoredRuns(t)
	d := drive(t, Config{Station: "sim", DataDir: dataDir}).press("f5").sees("3 found", "UNREADABLE")
	d.press("end", "enter").sees("! ", "is not a run")
	d.press("/", "LOW lishen", "enter").sees("1 found", "aged pack").press("enter").sees("90 mAh", "figures and curves")
	d.press("esc", " ", "c").sees("Mark two runs").press("esc").sees("3 found, 1 marked")
	d.press("down", " ", "c").sees("Discharge curve", "1: aged pack", "2: fresh pack")
	d.press("left").sees("Comparison of 2 runs", "90 mAh", "120 mAh").press("w").sees("Wrote")
	if _, err := os.Stat(filepath.Join(dirs[0], "comparison.html")); err != nil {
		t.Error(err)
	}
}

func TestHistoryFindsAPackAndItsRework(t *testing.T) {
	dataDir := t.TempDir()
	store, err := records.Open(t.Context(), records.Options{DataDir: dataDir, Simulated: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range historyRecords {
		outcome := r.Outcome
		err = errors.Join(err, store.Begin(t.Context(), &r))
		r.Outcome = outcome
		err = errors.Join(err, store.Finish(t.Context(), &r))
	}
	if err := errors.Join(err, store.Close()); err != nil {
		t.Fatal(err)
	}
	d := drive(t, Config{Station: "sim", DataDir: dataDir}).press("f5").sees("no runs yet").press("right").sees("3 found", "LP-0008")
	d.press("/", "shunt", "enter").sees("1 found").press("enter").sees("Attempt 2: PASS", "Attempt 1: FAIL", "12.5 %")
}
