package report

import (
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// gaugeIsReference is Manifest.Reference when no instrument measured the current.
const gaugeIsReference = "gauge"

// runNotes are about the run as a whole.
func runNotes(m *runlog.Manifest, o *overview) []string {
	var notes []string
	switch {
	case m.Outcome == runlog.Running:
		notes = append(notes, "The run has not finished: it is still going, or it died. If it died, check that the load and the source are off.")
	case len(m.Discharges) == 0:
		notes = append(notes, "The run has no discharge, so there is no SOC or lifetime error to report.")
	}
	if o.rows == 0 {
		return append(notes, "The log has no rows.")
	}
	if m.Reference == gaugeIsReference && len(m.Discharges) > 0 {
		notes = append(notes, "The gauge's own current served as the reference, so an error in its gain cannot be seen here, "+
			"and the delivered mAh and Wh share it. Add a meter or a load that measures current to the station.")
	}
	var gaps []string
	for _, c := range []struct {
		what    string
		missing int64
	}{
		{"gauge reading", o.gaugeAmps.missing}, {"voltage", o.volts.missing},
		{"current", o.amps.missing}, {"temperature", o.celsius.missing},
	} {
		// A log without a thermometer has no gaps in its temperature.
		if c.missing > 0 && (c.what != "temperature" || c.missing < o.rows) {
			gaps = append(gaps, fmt.Sprintf("no %s in %d", c.what, c.missing))
		}
	}
	if gaps != nil {
		notes = append(notes, fmt.Sprintf("Of the log's %d rows there is %s. These are not zeros: sums and means draw a straight line across them.",
			o.rows, strings.Join(gaps, ", ")))
	}
	return notes
}

func gapNotes(gaps []Gap) []string {
	if len(gaps) == 0 {
		return nil
	}
	var seconds, mAh float64
	for _, g := range gaps {
		seconds, mAh = seconds+g.WallSeconds, mAh+g.HiddenMAh
	}
	what := "a gap at " + duration(&gaps[0].At)
	if len(gaps) > 1 {
		what = fmt.Sprintf("%d gaps", len(gaps))
	}
	return []string{fmt.Sprintf("The run was resumed, and has %s. By the wall clock %s went unlogged, in which up to %s may have flowed. "+
		"Neither that time nor that charge is in any figure.", what, duration(&seconds), number(&mAh, 3, " mAh"))}
}

// dischargeNotes gives each kind of note once, for the first discharge that it
// is true of, and counts the others.
func dischargeNotes(m *runlog.Manifest, scores []*score) []string {
	kinds := []func(*score) string{noteUnscored, noteLostCurrent, noteNotFull, noteUnsteadyLoad, noteCoarseRAAC}
	if m.Origin != runlog.Replayed { // a replay sets the gauge's count itself
		kinds = append(kinds, noteNoFullCharge)
	}
	if m.Model != "" {
		kinds = append(kinds, noteExtrapolates, noteOtherCutoff, noteModelNotFull, noteModelUnsteadyLoad)
	}
	var notes []string
	for _, kind := range kinds {
		note, others := "", 0
		for i, s := range scores {
			switch text := kind(s); {
			case text == "":
			case note != "":
				others++
			case len(scores) == 1:
				note = text
			default:
				note = fmt.Sprintf("Discharge %d: %s", i+1, text)
			}
		}
		if others > 0 {
			note += fmt.Sprintf(" A note like this applies to %d more of the discharges.", others)
		}
		if note != "" {
			notes = append(notes, note)
		}
	}
	return notes
}

func noteUnscored(s *score) string {
	if s.scored {
		return ""
	}
	return "No error can be stated for the discharge: " + s.unscored() + "."
}

func noteLostCurrent(s *score) string {
	lost := s.ampsCoverage.lostBy(s.seconds())
	if lost == 0 || !known(s.coulombs()) {
		return ""
	}
	return fmt.Sprintf("The current is missing for %s of the discharge, so the charge in that time is an estimate.", duration(&lost))
}

// nearFull is the RARC below which a discharge is not a test of the whole range.
const nearFull = 95

func noteNotFull(s *score) string {
	if !s.scored || s.firstGauge.RARC >= nearFull {
		return ""
	}
	return fmt.Sprintf("The gauge showed %.0f %% at the start, where true SOC is 100 %% by definition. If the pack was not full, "+
		"that difference is in the SOC error but not in the lifetime error. Charge it fully first.", s.firstGauge.RARC)
}

func noteNoFullCharge(s *score) string {
	status := s.firstGauge.Status
	if !s.scored || s.firstGauge.RARC < nearFull || !known(status) || ds2780.Status(status)&ds2780.CHGTF != 0 {
		return ""
	}
	return "The gauge had not seen a full charge (CHGTF was clear at the start), so its count may have been off from the outset. " +
		"Charge until it flags full, then run again."
}

func noteUnsteadyLoad(s *score) string {
	const steady = 0.2 // standard deviation over mean
	mean := s.amps.mean()
	if !s.scored || s.ampsSquared.mean()-mean*mean <= steady*steady*mean*mean {
		return ""
	}
	return "The load varied, so the lifetime error along the run also shows how far the mean current so far was from that of the whole " +
		"discharge, above all in the first minutes. The error at the start is free of this, and judges the gauge alone."
}

func noteCoarseRAAC(s *score) string {
	const step, notable = 1.6, 0.5 // mAh, percent
	share := 100 * step * coulombsPerMilliAmpHour / s.coulombs()
	if !s.scored || share < notable {
		return ""
	}
	return fmt.Sprintf("The gauge's remaining charge (RAAC) counts in steps of about %g mAh, which is %.1f %% of this discharge. "+
		"That much lifetime error can come from the step alone.", step, share)
}
