package report

import (
	"cmp"
	"math"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Jump is a change in the gauge's count that its current does not explain.
type Jump struct {
	At            float64 `json:"at_s"`
	Step          int     `json:"step"`
	From          float64 `json:"from_mah"`
	To            float64 `json:"to_mah"`
	MilliAmpHours float64 `json:"jump_mah"` // without what the current added
	Cause         string  `json:"likely_cause"`
}

// FlagChange is a flag of the gauge going up or down, or being up at the start.
type FlagChange struct {
	At   float64 `json:"at_s"`
	Step int     `json:"step"`
	Flag string  `json:"flag"`
	Set  bool    `json:"set"`
}

var allFlags = [...]ds2780.Status{ds2780.CHGTF, ds2780.AEF, ds2780.SEF, ds2780.LEARNF, ds2780.UVF, ds2780.PORF}

// events follows what the gauge does by itself.
type events struct {
	acrStep float64 // mAh

	last         runlog.Sample // with a gauge reading
	comparable   bool
	status, seen ds2780.Status
	jumps        ends[Jump]
	changes      ends[FlagChange]
	lanes        [len(allFlags)]page.Trace
}

func newEvents(senseOhms float64) *events {
	const acrMilliVoltHours, usualOhms = 6.25e-3, 0.02
	return &events{acrStep: acrMilliVoltHours / cmp.Or(max(senseOhms, 0), usualOhms)}
}

func (e *events) add(s row) {
	const longestUnread = 15 // seconds, after which the current is anyone's guess
	if s.gap {
		for i := range e.lanes {
			e.lanes[i].Break()
		}
	}
	if s.Gauge.Missing() || !known(s.Gauge.Status) {
		e.comparable = e.comparable && !s.gap && s.Seconds-e.last.Seconds <= longestUnread
		return
	}
	status := ds2780.Status(s.Gauge.Status)
	if e.comparable {
		e.findJump(s.Sample, status)
	}
	for i, flag := range allFlags {
		set := status&flag != 0
		if (status^e.status)&flag != 0 {
			e.changes.add(FlagChange{units.Round(s.Seconds, secondDecimals), s.Step, flag.Names()[0], set})
		}
		if set {
			e.lanes[i].Add(s.Seconds, 1)
		} else if e.seen&flag != 0 {
			e.lanes[i].Add(s.Seconds, nan)
		}
	}
	e.last, e.comparable, e.status, e.seen = s.Sample, true, status, e.seen|status
}

func (e *events) findJump(s runlog.Sample, status ds2780.Status) {
	before, now, seconds := e.last.Gauge, s.Gauge, s.Seconds-e.last.Seconds
	moved := now.ACR - before.ACR
	jump := moved - (before.Amps+now.Amps)/2*seconds/coulombsPerMilliAmpHour
	// The count moves in steps and at the end of a conversion, and a change of
	// current may have come at any time between the readings.
	unsure := max(math.Abs(before.Amps), math.Abs(now.Amps))*settleSeconds + math.Abs(now.Amps-before.Amps)*seconds/2
	if least := 2 * e.acrStep; math.Abs(moved) > least && math.Abs(jump) > least+unsure/coulombsPerMilliAmpHour {
		e.jumps.add(Jump{
			At: units.Round(s.Seconds, secondDecimals), Step: s.Step, From: before.ACR, To: now.ACR,
			MilliAmpHours: units.Round(jump, 3), Cause: likelyCause(status&^e.status, status, jump),
		})
	}
}

func likelyCause(risen, status ds2780.Status, jump float64) string {
	switch {
	case risen&ds2780.PORF != 0:
		return "power loss"
	case risen&ds2780.CHGTF != 0:
		return "full detect"
	case risen&(ds2780.AEF|ds2780.LEARNF) != 0, status&ds2780.AEF != 0 && jump < 0:
		return "active empty"
	}
	return "written"
}
