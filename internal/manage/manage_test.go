package manage

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
)

// TestMain lets the test binary play the user's command.
func TestMain(m *testing.M) {
	if len(os.Args) < 3 || os.Args[1] != "device" {
		os.Exit(m.Run())
	}
	switch input, _ := io.ReadAll(os.Stdin); os.Args[2] {
	case "hang":
		time.Sleep(time.Minute)
	case "fail":
		fmt.Println("no carrier")
		os.Exit(7)
	default:
		_ = os.WriteFile(os.Args[2], fmt.Appendf(nil, "%q %s", os.Args[3:], input), 0o600) // the test reads it
	}
}

// fullPack is a virtual pack of 140 mAh, with its gauge programmed and at 100 %.
func fullPack(t *testing.T) (*rigtest.Bench, *station.Station) {
	cell := rigtest.Cell(t)
	for i := range cell.Model.Curves {
		cell.Model.Curves[i].Full += units.FromMilliAmpHours(12)
	}
	b := rigtest.New(t, rig.PackSpec{Seed: 1, Model: cell.Model})
	b.Cell = cell
	b.Programmed(t).Equipped(t)
	rigtest.Must(t, b.Gauge.SetSOC(100))
	rigtest.Must(t, b.Clock.Sleep(t.Context(), 10*time.Second))
	return b, &station.Station{Station: bench.Station{Bus: b.Bus, Instruments: b.Set, Clock: b.Clock, Simulated: true}, Rig: b.Rig, Cell: cell}
}

func rules(t *testing.T, dataDir string, levels ...string) *Rules {
	d, err := policy.ReadDevice(policy.BuiltinDevice)
	rigtest.Must(t, err)
	p, errs := policy.New(d, levels)
	if errs != nil {
		t.Fatal(errs)
	}
	p.Name = "test"
	r, err := NewRules(p, dataDir, true, 0, false)
	rigtest.Must(t, err)
	return r
}

// managed runs a job, and returns its report and the decisions that changed the state.
func managed(t *testing.T, s *station.Station, job Job) (summary report.Summary, changes []Entry) {
	t.Helper()
	result, err := Run(t.Context(), s, job, func(bench.Event) {})
	rigtest.Must(t, err)
	data, _ := json.Marshal(result)
	rigtest.Must(t, json.Unmarshal(data, &summary))
	data, err = os.ReadFile(filepath.Join(result.Dir, LogFile))
	rigtest.Must(t, err)
	for line := range bytes.Lines(data) {
		var e Entry
		if rigtest.Must(t, json.Unmarshal(line, &e)); e.Changed {
			changes = append(changes, e)
		}
	}
	return summary, changes
}

func TestTheThirdTestOfTheThesis(t *testing.T) {
	for name, apply := range map[string]Applier{"virtual device": &Virtual{ExtraAmps: 0.0013, ExtraAfter: 3 * time.Hour}, "bench load": &BenchLoad{}} {
		b, s := fullPack(t)
		dir, began := t.TempDir(), b.Clock.Now()
		b.Draw(func(now time.Time, _ float64) float64 { return 0.0013 * min(1, float64(now.Sub(began)/(3*time.Hour))) })
		job := Job{Planner: rules(t, dir, "lifetime > 15 h"), Apply: apply, DataDir: dir}
		if job.Roles() == 0 {
			s.Instruments = instruments.Set{}
		}
		summary, changes := managed(t, s, job)
		b.RequireOff(t)
		hours := summary.Discharges[0].Seconds / 3600
		t.Logf("%s: %.2f h; %d changes, the first after %.0f s", name, hours, len(changes)-1, changes[1].Seconds-3*3600)
		if after := changes[1].Seconds - 3*3600; after < 0 || after > 180 || hours < 15 || len(changes) > 5 || changes[0].State["rate"] != "500 Hz" {
			t.Errorf("%s: %.2f h, by %+v", name, hours, changes)
		}
		if kept := rules(t, dir, "rate = 200").learned; math.Abs(kept.Common-1.3) > 0.3 {
			t.Errorf("%s: it kept %+v", name, kept)
		}
	}
}

func TestItDoesNotFlapAtTheEdgeOfARule(t *testing.T) {
	for _, model := range []string{"", "../battery/testdata/format1/circuit.toml"} {
		_, s := fullPack(t)
		dir := t.TempDir()
		job := Job{Planner: rules(t, dir, "lifetime > 15 h and heart_rate on and ecg on", "rate MAX"), Apply: &Virtual{}, DataDir: dir, ModelFile: model, Interval: 5 * time.Minute}
		summary, changes := managed(t, s, job)
		if hours := summary.Discharges[0].Seconds / 3600; hours < 15 || len(changes) > 4 {
			t.Errorf("model %q: %.2f h, by %+v", model, hours, changes)
		}
	}
}

func TestACommandGetsTheSettingsAndNoShell(t *testing.T) {
	got := filepath.Join(t.TempDir(), "got")
	order := Order{Choices: []policy.Choice{{Setting: "mode", Value: "$(boo); a b"}}}
	rigtest.Must(t, (&Command{Program: os.Args[0], Args: []string{"device", got}}).Apply(t.Context(), order))
	if data, _ := os.ReadFile(got); string(data) != `["mode=$(boo); a b"] {"mode":"$(boo); a b"}`+"\n" {
		t.Errorf("it got %s", data)
	}
	if err := (&Command{Program: os.Args[0], Args: []string{"device", "hang"}, Deadline: 50 * time.Millisecond}).Apply(t.Context(), order); err == nil || !strings.Contains(err.Error(), "within 50ms") {
		t.Errorf("got %v", err)
	}
}

func TestAFailedCommandAppliesAndTeachesNothing(t *testing.T) {
	b, s := fullPack(t)
	b.Draw(func(time.Time, float64) float64 { return 0.02 })
	dir := t.TempDir()
	planner := rules(t, dir, "rate = 200")
	summary, changes := managed(t, s, Job{Planner: planner, Apply: &Command{Program: os.Args[0], Args: []string{"device", "fail"}}, DataDir: dir, For: 70 * time.Second})
	if learned, _ := planner.Learned(); len(changes) != 3 || changes[2].Applied || learned != "" || strings.Count(strings.Join(summary.Notes, ""), "no carrier") != 1 {
		t.Errorf("%+v, learned %q, notes %q", changes, learned, summary.Notes)
	}
}

func TestAnUnprogrammedGaugeIsRefused(t *testing.T) {
	_, s := fullPack(t)
	_, err := Check(t.Context(), s, Job{Planner: rules(t, t.TempDir(), "rate = 200"), Apply: &Virtual{}, Cell: rigtest.Cell(t), DataDir: t.TempDir()})
	if fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), "eeprom write") {
		t.Errorf("got %v", err)
	}
}

func TestFrozenFilesStillOpen(t *testing.T) {
	var e Entry
	data, _ := os.ReadFile("testdata/format1/decisions.jsonl")
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if rigtest.Must(t, decoder.Decode(&e)); e.Words() != "ecg = on, rate = 200 Hz" || *e.Measured != 10.2 {
		t.Errorf("got %+v", e)
	}
	r := rules(t, "testdata/format1", "rate = 200")
	if got := r.currents()[r.state]; math.Abs(got-0.01031) > 1e-9 {
		t.Errorf("%v A from %s", got, r.path)
	}
}

func TestItKeepsToALifetimeThatHasAHungrierAlternative(t *testing.T) {
	_, s := fullPack(t)
	dir := t.TempDir()
	job := Job{Planner: rules(t, dir, "lifetime > 15 h and ecg on or rate = 1000"), Apply: &Virtual{ExtraAmps: 0.0015, ExtraAfter: time.Hour}, DataDir: dir}
	if _, changes := managed(t, s, job); slices.ContainsFunc(changes, func(e Entry) bool { return e.State["rate"] == "1000 Hz" }) {
		t.Errorf("got %+v", changes)
	}
}

func TestAManagedRunIsNotResumedWithoutItsManager(t *testing.T) {
	_, s := fullPack(t)
	dir := t.TempDir()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	_, err := Run(ctx, s, Job{Planner: rules(t, dir, "rate = 200"), Apply: &BenchLoad{}, DataDir: dir, OnDecision: func(Entry) { stop() }}, func(bench.Event) {})
	if _, refusal := bench.Unfinished(dir, nil); fault.KindOf(err) != fault.Interrupted || strings.Contains(err.Error(), "resume") || refusal == nil {
		t.Errorf("it ended with %v, and resuming gives %v", err, refusal)
	}
}
