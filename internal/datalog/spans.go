package datalog

import "math"

// What sets discharges apart. Charge is measured against the log's swing and
// current against its load, so that no size of cell is favoured.
const (
	// restShare of the load is rest. Instruments' offsets lie well below it.
	restShare = 0.01
	// taperShare of the load is the end of a hold at constant voltage.
	taperShare = 0.05
	// minorShare of the swing is more than braking returns in a drive cycle.
	minorShare = 0.02
	// majorShare of the swing is a charge or a discharge, however fast or slow.
	majorShare = 0.25
	// chargeSeconds is longer than braking lasts.
	chargeSeconds = 300
	// pulseSeconds is the longest that a minor discharge is only a test pulse.
	pulseSeconds = 60
)

// span is the lines from a discharging row to the next real charge. It may
// begin and end with a rest, or hold nothing else.
type span struct {
	firstLine, lastLine int
	load                float64 // of the discharging rows
}

// findSpans splits the log at its real charges.
func findSpans(r *Reader) ([]span, error) {
	var (
		spans   []span
		current *openSpan
		last    Row
	)
	swing := r.survey.flow.swing()
	for r.Next() {
		row := r.Row()
		if math.IsNaN(row.Amps) {
			continue
		}
		if math.Abs(row.Amps) <= r.settings.restAmps {
			row.Amps = 0
		}
		switch {
		case current != nil:
			if current.add(last, row, swing); current.recharged(swing) {
				spans, current = append(spans, current.close()), nil
			}
		case row.Amps < 0:
			current = &openSpan{span: span{firstLine: row.Line, lastLine: row.Line}}
		}
		last = row
	}
	if current != nil {
		current.lastLine = last.Line
		spans = append(spans, current.close())
	}
	return spans, r.Err()
}

type openSpan struct {
	span
	all, drawn flow
	charging   float64 // seconds of it since the emptiest moment
}

func (s *openSpan) add(from, to Row, swing float64) {
	s.all.add(&from, &to)
	switch {
	case s.returned() == 0:
		s.charging = 0
	case from.Amps > 0 && to.Amps > 0:
		s.charging += to.Seconds - from.Seconds
	}
	if s.returned() < minorShare*swing {
		s.lastLine = to.Line
	}
	from.Amps, to.Amps = min(from.Amps, 0), min(to.Amps, 0)
	s.drawn.add(&from, &to)
}

// returned is the charge put back since the emptiest moment.
func (s *openSpan) returned() float64 { return s.all.net - s.all.lowest }

func (s *openSpan) recharged(swing float64) bool {
	return s.returned() > majorShare*swing || s.returned() > minorShare*swing && s.charging > chargeSeconds
}

func (s *openSpan) close() span {
	s.load = s.drawn.load()
	return s.span
}
