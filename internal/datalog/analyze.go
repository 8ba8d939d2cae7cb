package datalog

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Analysis is what a log holds.
type Analysis struct {
	Discharges []Discharge // in order; there may be none
	Assumed    []string    // as Reader.Assumed
	Simulated  bool
	Rows       int
}

// Discharge runs from the first to the last row under load between two
// charges, pauses and regenerative pulses included.
type Discharge struct {
	// Start and End are on the scale of Row.Seconds. Start lies before the
	// first row under load when the log's step clock shows that the load did.
	Start, End float64
	// What was delivered, net of regeneration. All four are positive.
	MilliAmpHours, WattHours, MeanAmps, PeakAmps float64
	// StartVolts and EndVolts are under load. They and WattHours are NaN if
	// every voltage of the discharge is missing.
	StartVolts, EndVolts float64
	// MeanCelsius is weighted by time, and NaN if the log has no temperature.
	MeanCelsius float64
}

// Analyze finds the discharges in a log.
func Analyze(path string, opts Options) (Analysis, error) {
	var keep memo
	defer keep.close()
	r, err := open(path, opts, &keep)
	if err != nil {
		return Analysis{}, err
	}
	defer r.Close()
	return analyze(r)
}

func analyze(r *Reader) (Analysis, error) {
	for q, missing := range [...]tally{voltage: r.survey.noVoltage, current: r.survey.noCurrent} {
		if q := quantity(q); missing.count == r.survey.rows {
			return Analysis{}, fault.Inputf("%s has no values in column %s; name the column that holds the %s with --%[3]s-column",
				r.source.name, quote(r.rows.label(q).text), q)
		}
	}
	if r.survey.conflict != nil {
		return Analysis{}, r.survey.conflict
	}
	a := Analysis{Assumed: r.Assumed(), Simulated: r.Simulated(), Rows: r.survey.rows}
	if r.survey.idle {
		return a, nil
	}
	spans, err := findSpans(r)
	if err != nil {
		return Analysis{}, err
	}
	if err := r.rewind(); err != nil {
		return Analysis{}, err
	}
	a.measure(r, spans)
	return a, r.Err()
}

// measure integrates each span, and keeps those that are discharges.
func (a *Analysis) measure(r *Reader, spans []span) {
	var pulses, leadIns, gaps, retries, unfinished tally
	swing, before := r.survey.flow.swing(), math.NaN()
	for _, s := range spans {
		m := meter{restAmps: restShare * s.load, taperAmps: taperShare * s.load, cutoffVolts: r.settings.cutoffVolts}
		offset := s.load < restShare*r.survey.flow.load()
		if given := r.settings.restAmps; given > 0 {
			m.restAmps, m.taperAmps, offset = given, 0, false
		}
		for r.rows.row.Line < s.lastLine && r.Next() {
			row := r.Row()
			if row.Line >= s.firstLine {
				m.add(row, leadIn(r.rows.stepSeconds, row.Seconds-before))
			}
			before = row.Seconds
		}
		total, retried := &m.kept, m.cutoffVolts == 0 && m.dropRetries()
		switch {
		case total.charge <= 0, offset && total.charge < majorShare*swing:
		case total.charge < minorShare*swing && total.last.Seconds-total.start <= pulseSeconds:
			pulses.add(total.first.Line)
		default:
			a.Discharges = append(a.Discharges, total.discharge())
			if total.start < total.first.Seconds {
				leadIns.add(total.first.Line)
			}
			if retried {
				retries.add(total.last.Line)
			}
			if m.cutoffVolts > 0 && !m.ended {
				unfinished.add(total.last.Line)
			}
			if total.hasGap() {
				gaps.add(total.widest.line)
			}
		}
	}
	leadIns.note(&a.Assumed, "Counted %s from the start of the step, before its first row, at that row's current", "discharge")
	retries.note(&a.Assumed, "Ended %s where the load first stopped at its cut-off; a lower --cutoff counts the short tries after it too", "discharge")
	unfinished.note(&a.Assumed, "The voltage stayed above --cutoff to the end of %s", "discharge")
	gaps.note(&a.Assumed, "The current was taken to run straight across a long gap in %s", "discharge")
	pulses.note(&a.Assumed, "Left out %s too small to be a discharge", "pulse")
}

// leadIn is for how long a row's current had flowed, if it is the first row
// of its step. sinceRow is NaN for the first row of the log.
func leadIn(stepSeconds, sinceRow float64) float64 {
	// A log that opens later than this into a step is an excerpt of it.
	const longestFirstInterval = 120
	switch {
	case !(stepSeconds > 0), math.IsNaN(sinceRow) && stepSeconds > longestFirstInterval:
		return 0
	case math.IsNaN(sinceRow):
		return stepSeconds
	}
	return min(stepSeconds, sinceRow)
}
