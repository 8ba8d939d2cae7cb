package manage

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/station"
)

func surveyJob(t *testing.T) SurveyJob {
	d, err := policy.ReadDevice(policy.BuiltinDevice)
	rigtest.Must(t, err)
	return SurveyJob{Device: d, File: filepath.Join(t.TempDir(), "measured.toml"), Again: true}
}

// surveyed runs a survey, and interrupts it after so many states unless that is zero.
func surveyed(t *testing.T, s *station.Station, job SurveyJob, most int) (all []Measurement, err error) {
	t.Helper()
	v, err := NewSurvey(s, job)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = v.Run(ctx, func(m Measurement) {
		if all = append(all, m); len(all) == most {
			cancel()
		}
	})
	return all, err
}

func TestAnInterruptedSurveyIsCarriedOn(t *testing.T) {
	b, job := calibratedPack(t, rigtest.Cell(t), 1), surveyJob(t)
	s := &station.Station{Station: bench.Station{Bus: b.Bus, Clock: b.Clock, Simulated: true}, Rig: b.Rig, Cell: b.Cell}
	if all, err := surveyed(t, s, job, 7); len(all) != 7 || !errors.Is(err, context.Canceled) {
		t.Fatalf("%d states, and %v", len(all), err)
	}
	job.Again = false
	v, err := NewSurvey(s, job)
	rigtest.Must(t, err)
	due, estimate := v.Estimate()
	began := b.Clock.Now()
	_, err = surveyed(t, s, job, 0)
	rigtest.Must(t, err)
	if took := b.Clock.Now().Sub(began); due != 53 || (took-estimate).Abs() > estimate/10 {
		t.Errorf("%d states took %v, and not %v", due, took, estimate)
	}
	got, err := policy.ReadDevice(job.File)
	rigtest.Must(t, err)
	var worst float64
	for i, want := range job.Device.Currents() {
		worst = max(worst, math.Abs(got.States[i].Amps/want-1))
	}
	if t.Logf("simulated: the worst of 60 states is off by %.2f %%; 53 took about %v", 100*worst, estimate); !(worst < 0.01) {
		t.Fail()
	}
	s.Simulated = false
	if _, err := NewSurvey(s, job); err == nil || !strings.Contains(err.Error(), "mix real and simulated") {
		t.Errorf("got %v", err)
	}
}

func TestAFailingCommandCostsNoCurrent(t *testing.T) {
	_, s := fullPack(t)
	job := surveyJob(t)
	_, _ = surveyed(t, s, job, 2) // interrupted
	before, err := os.ReadFile(job.File)
	rigtest.Must(t, err)
	job.Apply = &Command{Program: os.Args[0], Args: []string{"device", "fail"}}
	all, err := surveyed(t, s, job, 0)
	if after, _ := os.ReadFile(job.File); len(all) != 3 || fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), "no carrier") || string(after) != string(before) {
		t.Errorf("%+v, %v, and\n%s", all, err, after)
	}
}

func TestASurveyJudgesWhatADeviceDraws(t *testing.T) {
	for name, c := range map[string]struct {
		amps func(seconds float64) float64
		good func(Measurement) bool
	}{
		"slow start": {func(s float64) float64 { return 0.01 + 0.01*math.Exp(-s/15) }, func(m Measurement) bool { return m.Settled && math.Abs(m.Mean-10) < 0.5 }},
		"drift":      {func(s float64) float64 { return 0.01 + s*1e-4 }, func(m Measurement) bool { return !m.Settled && m.Error == "" }},
		"bursts":     {func(s float64) float64 { return 0.01 + 0.005*math.Sin(s) }, func(m Measurement) bool { return m.Settled && m.Spread > 1 }},
		"charger":    {func(float64) float64 { return -0.001 }, func(m Measurement) bool { return strings.Contains(m.Error, "no current") }},
		"too much":   {func(float64) float64 { return 0.27 }, func(m Measurement) bool { return strings.Contains(m.Error, "range") }},
	} {
		b, s := fullPack(t)
		job, began := surveyJob(t), b.Clock.Now()
		s.Rig, job.Apply = nil, ByHand{Ask: func(context.Context, string) (string, error) { return "", nil }}
		b.Draw(func(now time.Time, _ float64) float64 { return c.amps(now.Sub(began).Seconds()) })
		if all, err := surveyed(t, s, job, 1); len(all) != 1 || !c.good(all[0]) {
			t.Errorf("%s: %+v, %v", name, all, err)
		}
	}
}

func TestASurveyStopsAtLowVoltage(t *testing.T) {
	b, s := fullPack(t)
	job := surveyJob(t)
	job.Average = 30 * time.Minute
	all, err := surveyed(t, s, job, 0)
	if volts := b.Truth().Volts; fault.KindOf(err) != fault.Safety || len(all) < 20 || volts < 2.95 {
		t.Errorf("%d states, down to %.2f V: %v", len(all), volts, err)
	}
}

func TestASurveyReplacesNoOtherFile(t *testing.T) {
	_, s := fullPack(t)
	for _, content := range []string{"format = 1\nlevels = []", "format = 1\nsettings = ['led']\nstates = [['on', '1 mA']]"} {
		job := surveyJob(t)
		rigtest.Must(t, os.WriteFile(job.File, []byte(content), 0o600))
		if _, err := NewSurvey(s, job); err == nil || !strings.Contains(err.Error(), "name a new file") {
			t.Errorf("got %v", err)
		}
	}
}
