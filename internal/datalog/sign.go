package datalog

import "math"

// polarity is the factor that makes a log's charging current positive.
type polarity float64

const (
	dischargeNegative polarity = 1
	dischargePositive polarity = -1
)

func (p polarity) String() string {
	if p == dischargePositive {
		return "positive"
	}
	return "negative"
}

// A stretch of steady current votes when it moves the voltage by these shares.
const (
	// steadyShare is how far the current may stray within one stretch.
	steadyShare = 0.2
	// stepShare applies when the current has risen or turned: 4 mV on a lithium cell.
	stepShare = 0.001
	// driftShare applies at the log's start, where there is no step to see.
	driftShare = 0.005
	// easedShare applies when the current has eased. The voltage then recovers
	// against it, so only a move too large for a recovery counts.
	easedShare = 0.1
)

// evidence gathers how the voltage answers the current: a discharge pulls it
// down, and a charge pushes it up. Votes are weighed by the charge moved, so
// that noise at rest counts for next to nothing.
type evidence struct {
	stretch stretch
	last    Row
	started bool

	negative, positive ballot // for each sign of discharge
	// Charge moved in ampere-seconds: by each sign, and in rows that reversed it.
	movedNegative, movedPositive, reversed float64
}

type ballot struct {
	total, heaviest float64
	line            int // of the heaviest vote
}

// stretch is a run of rows at a steady current.
type stretch struct {
	line                int
	amps                float64
	fromVolts, share    float64 // what the voltage is compared with, and how far it must move
	eased               bool
	charge, voltsCharge float64
}

func (e *evidence) add(row Row) {
	if math.IsNaN(row.Amps) {
		return
	}
	row.Volts = math.Abs(row.Volts)
	charge := 0.0
	if e.started {
		charge = math.Abs(row.Amps) * (row.Seconds - e.last.Seconds)
	}
	if row.Amps < 0 {
		e.movedNegative += charge
	} else {
		e.movedPositive += charge
	}
	if row.Amps*e.last.Amps < 0 {
		e.reversed += charge
	}
	if math.IsNaN(row.Volts) {
		e.last.Seconds, e.last.Amps, e.started = row.Seconds, row.Amps, true
		return
	}

	switch before := e.stretch.amps; {
	case e.stretch.line == 0:
		e.stretch = stretch{line: row.Line, amps: row.Amps, fromVolts: row.Volts, share: driftShare}
	case math.Abs(row.Amps-before) <= steadyShare*math.Abs(before):
	case row.Amps*before > 0 && math.Abs(row.Amps) < math.Abs(before):
		e.vote()
		e.stretch = stretch{line: row.Line, amps: row.Amps, fromVolts: row.Volts, share: easedShare, eased: true}
	default:
		e.vote()
		e.stretch = stretch{line: row.Line, amps: row.Amps, fromVolts: e.last.Volts, share: stepShare}
	}
	e.stretch.charge += charge
	e.stretch.voltsCharge += row.Volts * charge
	e.last, e.started = row, true
}

// vote closes the current stretch.
func (e *evidence) vote() {
	s := &e.stretch
	if s.charge == 0 {
		return
	}
	move := s.voltsCharge/s.charge - s.fromVolts
	if s.eased {
		move = e.last.Volts - s.fromVolts
	}
	if math.Abs(move) <= s.share*s.fromVolts {
		return
	}
	b := &e.positive
	if move*s.amps > 0 {
		b = &e.negative
	}
	if b.total += s.charge; s.charge > b.heaviest {
		b.heaviest, b.line = s.charge, s.line
	}
}

// verdict is what the evidence comes to.
type verdict struct {
	sign polarity // 0 when the evidence is too weak or divided
	// idle is set when there is no current, or only noise around zero.
	idle bool
	// unsigned is set when current of one sign both charges and discharges,
	// as on the two lines given.
	unsigned            bool
	fallsLine, riseLine int
}

func (e *evidence) verdict() verdict {
	const (
		quorum     = 0.05 // of the charge moved must vote
		dissent    = 0.2  // of the votes may disagree, since samples of voltage and current can be out of step
		oneStretch = 0.02 // of the charge moved, disagreeing all at once, is no accident
		oneSigned  = 0.01 // of the charge moved may have the other sign, as offset
		noisy      = 0.3  // of the charge moved reverses from row to row; pure noise gives 0.5
	)
	e.vote()
	moved, votes := e.movedNegative+e.movedPositive, e.negative.total+e.positive.total
	sign, loser := dischargeNegative, e.positive
	if e.positive.total > e.negative.total {
		sign, loser = dischargePositive, e.negative
	}
	heard, divided := votes > quorum*moved, loser.total > dissent*votes
	switch {
	case heard && min(e.movedNegative, e.movedPositive) < oneSigned*moved && (divided || loser.heaviest > oneStretch*moved):
		if e.movedPositive > e.movedNegative {
			return verdict{unsigned: true, fallsLine: e.positive.line, riseLine: e.negative.line}
		}
		return verdict{unsigned: true, fallsLine: e.negative.line, riseLine: e.positive.line}
	case heard && !divided:
		return verdict{sign: sign}
	}
	return verdict{idle: moved == 0 || e.reversed > noisy*moved}
}
