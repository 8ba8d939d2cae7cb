package datalog

import (
	"bytes"
	"math"
)

// timeline joins up a clock that starts again at each step, or at midnight.
type timeline struct {
	offset, last float64 // last is as written
	step         []byte  // the last row's step number or state
	// beforeZero is the time before a restart at exactly 0, until the next row.
	beforeZero          float64
	restarts, midnights tally
}

// joinUp gives the time since the log's zero, for the time written in the current record.
func (r *rows) joinUp(written float64, stepSeconds *float64) float64 {
	const (
		hour = 3600
		// A clock that goes on within this share of where it was had not restarted.
		resumeShare = 0.05
	)
	t := &r.timeline
	if math.IsNaN(written) {
		return written
	}
	newStep := false
	if r.mayRestart && r.stepAt != absent {
		step := unquote(r.in.cells[r.stepAt])
		if newStep = !bytes.Equal(step, t.step); newStep {
			t.step = append(t.step[:0], step...)
		}
	}
	back, beforeZero := written < t.last, t.beforeZero
	t.beforeZero = 0
	switch {
	case r.count == 0:
	case back && r.units[elapsed].form == clockForm && !r.stepTimed && t.last > secondsPerDay-hour && t.last < secondsPerDay && written < hour && !newStep:
		t.offset += secondsPerDay
		t.midnights.add(r.in.line)
	case back && (newStep || r.stepTimed), newStep && r.stepTimed:
		if t.offset += t.last; written == 0 && !r.stepTimed {
			t.beforeZero = t.last
		}
		t.restarts.add(r.in.line)
	case beforeZero > 0 && written >= beforeZero && written < beforeZero*(1+resumeShare) && written > hour/10:
		t.offset -= beforeZero
		t.restarts.count--
	}
	if t.last = written; r.stepTimed || t.restarts.count > 0 {
		*stepSeconds = written
	}
	return t.offset + written
}

var (
	stepNumber = whole(`step(index|id|no|number|count)?|ns|line`)
	testClock  = knownNames[elapsed][preferred]
)

// placeSteps finds what marks a new step, for a time that may count from there.
func (l *layout) placeSteps() {
	l.stepAt = l.stateAt
	for i, label := range l.labels {
		if stepNumber.MatchString(label.name) {
			l.stepAt = i
			break
		}
	}
	time := l.label(elapsed)
	l.stepTimed = knownNames[stepClock][usual].MatchString(time.name) && !l.isLoad()
	l.mayRestart = !testClock.MatchString(time.name) && l.units[elapsed].form != stampForm && !l.isLoad()
	if !l.mayRestart {
		l.stepAt = absent
	}
}
