package cellfit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// The flags of a run.
const (
	noCutoff  = "no_cutoff"
	partFull  = "part_full"
	drifting  = "temperature_drift"
	aged      = "aged"
	varying   = "varying_load"
	checkOnly = "check_only"
)

// nearVolts is how far from the cut-off a logger's last sample may lie.
const nearVolts = 0.05

func (run *Run) flag(flag, format string, a ...any) {
	if run.Flag == "" {
		run.Flag, run.Reason = flag, fmt.Sprintf(format, a...)
	}
}

func (run *Run) steady() bool { return run.span.PeakAmps < 1.5*run.amps() }

// reach returns the charge delivered when the voltage first fell to volts.
func (run *Run) reach(volts float64) float64 {
	points := run.curve.Points(1, 1)
	for i, p := range points {
		if p.Y <= volts && i > 0 && points[i-1].Y > volts {
			before := points[i-1]
			return before.X + (p.X-before.X)*(before.Y-volts)/(before.Y-p.Y)
		}
	}
	return run.MAh
}

// hasKnee reports whether the voltage was falling away at the end, as it does
// in an empty cell: the last twentieth of the charge takes a tenth of the fall.
func (run *Run) hasKnee() bool {
	return run.reach(run.EndVolts+(run.span.StartVolts-run.EndVolts)/10) > 0.95*run.MAh
}

func (r *Result) sound() []*Run { return where(r.Runs, func(run *Run) bool { return run.Flag == "" }) }

// screen flags the runs that would bend the curves.
func (r *Result) screen() error {
	own := where(r.Runs, func(run *Run) bool { return !run.file.checkOnly })
	if len(own) == 0 {
		return fault.Inputf("the logs hold no discharge; \"gaugebench analyze\" shows how each was read")
	}
	r.findCutoff(own)
	r.flagPartFull()
	for _, run := range r.Runs {
		// A load warms a cell, but never cools it.
		const mostCooling, mostWarming = 5, 15
		if change := run.endCelsius - run.startCelsius; change < -mostCooling || change > mostWarming {
			run.flag(drifting, "its temperature went from %.0f to %.0f °C", run.startCelsius, run.endCelsius)
		}
		if run.file.checkOnly {
			run.flag(checkOnly, "it was given only to check the profile")
		}
	}
	if slices.ContainsFunc(r.sound(), (*Run).steady) {
		for _, run := range where(r.Runs, func(run *Run) bool { return !run.steady() }) {
			run.flag(varying, "its load varies, with peaks of %s", current(run.span.PeakAmps))
		}
	}
	r.flagAged()
	for _, run := range r.sound() {
		run.Used = true
	}
	if len(r.sound()) > 0 {
		return nil
	}
	var reasons []string
	for _, run := range own[:min(len(own), 10)] {
		reasons = append(reasons, fmt.Sprintf("\n  %s: %s", run.name(), run.Reason))
	}
	return fault.Inputf("no discharge runs from full to the cut-off at a steady temperature; add one that does, or give --cutoff if one of these did end at yours:%s", strings.Join(reasons, ""))
}

func (r *Result) findCutoff(own []*Run) {
	endVolts := func(run *Run) float64 { return run.EndVolts }
	r.cutoffVolts = units.Volts(r.options.Cutoff)
	if emptied := where(own, (*Run).hasKnee); r.cutoffVolts == 0 && len(emptied) > 0 {
		commonest := longest(grouped(emptied, endVolts, func(a, b float64) bool { return b-a <= nearVolts }))
		r.cutoffVolts = units.Round(commonest[len(commonest)/2].EndVolts, 2)
	}
	for _, run := range r.Runs {
		switch {
		case r.cutoffVolts == 0:
			run.flag(noCutoff, "it stops at %.2f V, before the voltage falls away", run.EndVolts)
		case run.EndVolts > r.cutoffVolts+nearVolts:
			run.flag(noCutoff, "it stops at %.2f V, above the cut-off of %.2f V", run.EndVolts, r.cutoffVolts)
		case run.span.StartVolts <= r.cutoffVolts:
			run.flag(partFull, "it starts at %.2f V, not above the cut-off of %.2f V", run.span.StartVolts, r.cutoffVolts)
		case r.overshoots(run):
			run.MAh = tidy(run.reach(r.cutoffVolts))
			r.notef("%s goes on to %.2f V, and counts only as far as the cut-off of %.2f V.", run.name(), run.EndVolts, r.cutoffVolts)
		}
	}
}

func (r *Result) overshoots(run *Run) bool { return run.EndVolts < r.cutoffVolts-nearVolts }

func (r *Result) flagPartFull() {
	// Iron phosphate, which is charged to under 3.9 V, relaxes too far for its
	// charger's voltage to say anything of its voltage at rest.
	const relaxation, tolerance, ironPhosphate = 0.05, 0.1, 3.9
	var top float64
	for _, run := range r.Runs {
		top = max(top, run.restVolts)
	}
	for _, c := range r.charges() {
		if c.volts > ironPhosphate {
			top = max(top, c.volts-relaxation)
		}
	}
	allowed := tolerance
	if top < ironPhosphate {
		allowed = 3 * tolerance
	}
	for _, run := range r.Runs {
		if run.restVolts > 0 && run.restVolts < top-allowed && !r.isFullCharge(run.charge) {
			run.flag(partFull, "it starts from %.2f V at rest, where a full cell shows about %.2f V", run.restVolts, top)
		}
	}
}

// flagAged finds runs that gave less than another did in conditions no easier.
func (r *Result) flagAged() {
	const spread = 0.015 // between repeats on a sound cell
	noWarmer := func(a, b float64) bool { return a < b || sameTemperature(a, b) }
	sound := r.sound()
	for _, run := range sound {
		best := run
		for _, other := range sound {
			if other.MAh > best.MAh && noWarmer(other.startCelsius, run.startCelsius) && noWarmer(r.chargedAt(other), r.chargedAt(run)) &&
				(other.amps() > run.amps() || sameLoad(other.amps(), run.amps())) {
				best = other
			}
		}
		switch short := 1 - run.MAh/best.MAh; {
		case short <= spread:
		case best.file == run.file && best.Number > run.Number && !r.showsCharge(run):
			run.flag(partFull, "it follows no full charge, and gave %.1f %% less than %s did later", short*100, best.name())
		default:
			run.flag(aged, "it gave %.1f %% less than %s, which was no warmer and no more lightly loaded; the cell had aged or was not full", short*100, best.name())
		}
	}
}

// chargedAt is the temperature at which the charge before a run ended.
func (r *Result) chargedAt(run *Run) float64 {
	switch {
	case r.showsCharge(run):
		return run.charge.celsius
	case r.options.ChargedAt != 0:
		return units.Celsius(r.options.ChargedAt)
	case r.cycledInPlace(run):
		return run.startCelsius
	}
	return roomCelsius
}

// cycledInPlace reports whether the log goes on to charge the cell and discharge
// it again at this run's temperature, which shows how the test was done.
func (r *Result) cycledInPlace(run *Run) bool {
	if run.Number == len(run.file.runs) {
		return false
	}
	next := run.file.runs[run.Number]
	return r.showsCharge(next) && sameTemperature(next.charge.celsius, run.startCelsius)
}

func (r *Result) showsCharge(run *Run) bool {
	return r.isFullCharge(run.charge) || run.charge.mah > run.MAh/2
}

func current(amps float64) string {
	if math.Abs(amps) < 1 {
		return units.Number(amps*1e3, 3) + " mA"
	}
	return units.Number(amps, 3) + " A"
}
