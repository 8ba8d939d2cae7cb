package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// conclude gives the verdict, and completes the run's folder.
func (r *run) conclude(err error) (Result, error) {
	m := &r.manifest
	if errors.Is(err, context.Canceled) && fault.KindOf(err) == fault.Interrupted {
		message := "interrupted; the outputs are off"
		if !m.Steered {
			message += `, and "gaugebench run --resume" carries on`
		}
		err = fault.As(fault.Interrupted, errors.New(message))
	}
	result := Result{Dir: r.log.Dir()}
	saveErr := errors.Join(r.log.Close(), r.log.SaveManifest(m))
	if saveErr == nil {
		result.report, saveErr = report.Build(result.Dir)
	}
	if err == nil && saveErr == nil {
		m.Checks, err = judge(r.Script, result.report.Summary)
	}
	err = errors.Join(err, fault.As(fault.Hardware, saveErr))
	if m.Outcome = outcomeOf(err, len(m.Checks) > 0); err != nil {
		m.Reason = err.Error()
	}
	result.Outcome = Outcome(m.Outcome)
	if saveErr != nil {
		_ = r.log.SaveManifest(m) // err has the cause already
		return result, err
	}
	result.report.Conclude(m.Outcome, m.Reason, m.Checks)
	if saveErr = errors.Join(r.log.SaveManifest(m), result.report.Save()); saveErr != nil && err == nil {
		result.Outcome = BenchError
	}
	return result, errors.Join(err, fault.As(fault.Hardware, saveErr))
}

func outcomeOf(err error, checked bool) runlog.Outcome {
	switch fault.KindOf(err) {
	case fault.None:
		if checked {
			return runlog.Pass
		}
		return runlog.Done
	case fault.Failed:
		return runlog.Fail
	case fault.Safety:
		return runlog.SafetyStop
	case fault.Interrupted:
		return runlog.Aborted
	}
	return runlog.BenchError
}

// judge holds a run against the script's expectations.
func judge(script *profiles.Script, s report.Summary) (checks []runlog.Check, err error) {
	for _, e := range script.Expect {
		if e.Name == "flag" {
			seen, c := 0.0, runlog.Check{Name: "flag", Expected: e.Text, Measured: "never set"}
			if slices.Contains(s.Flags, e.Flag.Names()[0]) {
				seen, c.Measured = 1, "set"
			}
			c.Passed = e.Holds(seen)
			checks = append(checks, c)
			continue
		}
		if len(s.Discharges) == 0 {
			checks = append(checks, runlog.Check{Name: e.Name, Expected: e.Text, Measured: "unknown (there was no discharge)"})
		}
		for i, d := range s.Discharges {
			if (script.Judge != "first" || i == 0) && (script.Judge != "last" || i == len(s.Discharges)-1) {
				c := runlog.Check{Name: e.Name, Expected: e.Text, Discharge: i + 1}
				c.Measured, c.Passed = measure(e, d)
				checks = append(checks, c)
			}
		}
	}
	const mostNamed = 5
	var failed []string
	for _, c := range checks {
		if !c.Passed {
			failed = append(failed, fmt.Sprintf("%s was %s, expected %s", c.Name, c.Measured, c.Expected))
		}
	}
	if len(failed) > mostNamed {
		failed = append(failed[:mostNamed], fmt.Sprintf("and %d more", len(failed)-mostNamed))
	}
	if failed != nil {
		err = fault.Failedf("%s", strings.Join(failed, "; "))
	}
	return checks, err
}

// measure applies one expectation to one discharge. What is not known does not pass.
func measure(e profiles.Expectation, d report.Discharge) (measured string, passed bool) {
	unknown := func(why string) (string, bool) { return "unknown (" + why + ")", false }
	amount := func(unit string) func(float64) string {
		return func(x float64) string { return units.Number(x, 4) + " " + unit }
	}
	var value *float64
	var show func(float64) string
	total := false // it grows with the charge that a gap hid
	switch e.Name {
	case "capacity":
		value, show, total = d.MilliAmpHours, amount("mAh"), true
	case "energy":
		value, show, total = d.WattHours, amount("Wh"), true
	case "duration":
		value, show, total = &d.Seconds, func(x float64) string { return units.FormatDuration(units.FromSeconds(x)) }, true
	case "soc_error":
		value, show = d.SOCErrorWorst, amount("points")
	case "lifetime_error":
		value, show = d.LifetimeErrorStart, amount("%")
	case "temperature_rise":
		value, show = d.TempRise, amount("°C")
	}
	switch {
	case !d.ReachedCutoff && e.Name != "temperature_rise":
		return unknown("no cut-off reached")
	case value == nil && d.Unscored != "":
		return unknown(string(d.Unscored))
	case value == nil || d.MilliAmpHours == nil || d.Seconds < 2*sampleInterval.Seconds():
		return unknown("too few readings")
	}
	x := math.Abs(*value)
	if passed = e.Holds(x); total && d.GapMAh > 0 && passed != e.Holds(x*(1 + d.GapMAh / *d.MilliAmpHours)) {
		return unknown(fmt.Sprintf("%s, and a gap hid %.3g mAh", show(x), d.GapMAh))
	}
	return show(*value), passed
}
