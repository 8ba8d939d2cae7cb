package bench

import (
	"math"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// discharge runs from the first discharging step after a charge to the last
// one before the next, with any rests between.
type discharge struct {
	runlog.Discharge
	mAh float64
}

// tally counts charge as the samples come, and finds the discharges.
type tally struct {
	action     profiles.Action
	discharges []discharge
	open       bool // the last discharge may still go on

	stepMAh, sinceOpenMAh float64
	last                  runlog.Sample
	hasLast               bool

	gaugeAmpsSum float64 // over the open discharge
	gaugeReads   int
}

func (t *tally) begin(action profiles.Action) {
	t.action, t.stepMAh = action, 0
	if action == profiles.Charge || action == profiles.Hold {
		t.open = false
	}
}

func (t *tally) add(s runlog.Sample, gaugeSettled, atCutoff bool) {
	if !math.IsNaN(s.Amps) {
		if t.hasLast {
			mAh := -(s.Amps + t.last.Amps) / 2 * (s.Seconds - t.last.Seconds) / 3.6
			t.stepMAh += mAh
			t.sinceOpenMAh += mAh
		}
		t.last, t.hasLast = s, true
	}
	if t.action == profiles.Discharge {
		if !t.open {
			t.discharges = append(t.discharges, discharge{Discharge: runlog.Discharge{Start: s.Seconds}})
			t.open, t.sinceOpenMAh, t.gaugeAmpsSum, t.gaugeReads = true, 0, 0, 0
		}
		d := &t.discharges[len(t.discharges)-1]
		d.End, d.ReachedCutoff, d.mAh = s.Seconds, atCutoff, t.sinceOpenMAh
	}
	if t.open && gaugeSettled && !math.IsNaN(s.Gauge.Amps) {
		t.gaugeAmpsSum += s.Gauge.Amps
		t.gaugeReads++
	}
}

// timeLeft is RAAC over the gauge's mean current, or negative if there is none.
func (t *tally) timeLeft(raac ds2780.Charge) time.Duration {
	const longest = 10 * 365 * 24 * 3600
	if t.action != profiles.Discharge || t.gaugeAmpsSum >= 0 {
		return -1
	}
	return units.FromSeconds(min(longest, units.MilliAmpHours(raac)*3.6/(-t.gaugeAmpsSum/float64(t.gaugeReads))))
}

func (t *tally) stretches() []runlog.Discharge {
	stretches := make([]runlog.Discharge, len(t.discharges))
	for i, d := range t.discharges {
		stretches[i] = d.Discharge
	}
	return stretches
}
