package bench

import (
	"math"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/forecast"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// tally counts charge as the samples come, and finds the discharges. One runs
// from the first discharging step after a charge to the last one before the
// next, with any rests between.
type tally struct {
	discharging bool // this step
	open        bool // the last discharge may still go on

	stepMAh, stepWh float64 // taken from the pack
	seconds         float64 // of the last row
	last            runlog.Sample
	hasLast         bool

	gaugeMAh, gaugeSeconds float64 // by the gauge's own current, over the open discharge

	model    *battery.Model // nil if the run has none
	forecast *forecast.Discharge
}

func (t *tally) begin(action profiles.Action) {
	t.stepMAh, t.stepWh = 0, 0
	switch t.discharging = false; action {
	case profiles.Discharge, profiles.Play, profiles.Observe:
		t.discharging = true
	case profiles.Charge, profiles.Hold, profiles.CalibrateGain: // the last draws charge that is not logged
		t.open = false
	}
}

func (t *tally) add(s runlog.Sample, gaugeSettled bool) {
	t.seconds = s.Seconds
	if math.IsNaN(s.Amps) {
		return
	}
	if hours := (s.Seconds - t.last.Seconds) / 3600; t.hasLast {
		amps := -(s.Amps + t.last.Amps) / 2
		if t.stepMAh += 1000 * amps * hours; !math.IsNaN(s.Volts) {
			t.stepWh += amps * s.Volts * hours
		}
		if t.open && !math.IsNaN(s.Gauge.Amps) && (gaugeSettled || t.gaugeSeconds > 0 || t.stepMAh > 0 && s.Gauge.Amps < 0) {
			t.gaugeMAh, t.gaugeSeconds = t.gaugeMAh-1000*s.Gauge.Amps*hours, t.gaugeSeconds+3600*hours
		}
	}
	if t.last, t.hasLast = s, true; t.open {
		t.forecast.Add(s)
	}
}

// openDischarge begins a discharge with the row just added.
func (t *tally) openDischarge(seconds float64) {
	t.open, t.gaugeMAh, t.gaugeSeconds = true, 0, 0
	if t.forecast = forecast.New(t.model, seconds); t.hasLast && t.last.Seconds == seconds {
		t.forecast.Add(t.last)
	}
}

// mark extends the list of discharges to the row just added.
func (t *tally) mark(list *[]runlog.Discharge, seconds float64, atCutoff bool) {
	if !t.discharging {
		return
	}
	if !t.open {
		*list = append(*list, runlog.Discharge{Start: seconds})
		t.openDischarge(seconds)
	}
	d := &(*list)[len(*list)-1]
	d.End, d.ReachedCutoff = seconds, atCutoff
}

func (t *tally) elapsed() time.Duration { return units.FromSeconds(t.seconds) }

// modelTimeLeft is negative if there is none.
func (t *tally) modelTimeLeft() time.Duration {
	left := t.forecast.TimeLeft(t.seconds)
	if !t.discharging || math.IsNaN(left) {
		return -1
	}
	return units.FromSeconds(left)
}

// timeLeft is RAAC over the gauge's mean current, or negative if there is none.
func (t *tally) timeLeft(raac ds2780.Charge) time.Duration {
	const longest = 10 * 365 * 24 * 3600
	if !t.discharging || t.gaugeMAh <= 0 {
		return -1
	}
	return units.FromSeconds(min(longest, units.MilliAmpHours(raac)/t.gaugeMAh*t.gaugeSeconds))
}
