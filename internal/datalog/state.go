package datalog

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
)

// state is what a cycler says that it is doing.
type state int

const (
	unknownState state = iota
	resting
	charging
	discharging
	states
)

var (
	stateColumn = whole(`(step|work|test|operating)?(state|status|mode|md|command|type|name|action)|step|zustand`)
	// The words may carry a way of control, as in "CC_DChg", "CCCVCharge" and "D-CC".
	stateWords = [states]string{
		resting:     `r|p|rest|resting|pau|pause|wait|idle|ocv|relax|sleep|off|sto|stop|ruhe`,
		charging:    `c|ch|cha|chg|chrg|charge|charging|laden|ladung`,
		discharging: `d|dc|dch|dcha|dchg|dchrg|dis|dsg|dsc|disch|dischg|discharge|discharging|entladen|entladung`,
	}
	stateNames = func() (patterns [states]*regexp.Regexp) {
		const control = `(c[cvpr]|const(ant)?(current|voltage|power)|pulse)*`
		for s := resting; s < states; s++ {
			patterns[s] = whole(control + `(` + stateWords[s] + `)` + control)
		}
		return patterns
	}()
)

func parseState(cell string) state {
	name := strings.TrimRight(squash(cell), "0123456789")
	for s := resting; s < states; s++ {
		if stateNames[s].MatchString(name) {
			return s
		}
	}
	return unknownState
}

// placeState finds a column of states, by its header and by its first word.
func (l *layout) placeState() {
	l.stateAt = absent
	for i, cell := range l.sample {
		switch {
		case l.isLoad() || !stateColumn.MatchString(l.labels[i].name):
		case parseState(cell) != unknownState:
			l.stateAt = i
			return
		case l.stateAt == absent && cell != "" && !isNumber([]byte(cell)):
			l.stateAt = i
		}
	}
}

// stateReader follows the column of states.
type stateReader struct {
	cell      []byte
	state     state
	direction float64 // of the last charge or discharge, and 0 before the first
	strays    int     // rows in a row with a current, but no known state
	// amps sums the current as written, by state: the negative, then the positive.
	amps [states][2]float64
}

// applyState gives an unsigned current the sign of its row's state.
func (r *rows) applyState(amps float64) float64 {
	s := &r.states
	if cell := r.in.cells[r.stateAt]; !bytes.Equal(cell, s.cell) {
		s.cell, s.state = append(s.cell[:0], cell...), parseState(cellText(cell))
	}
	if amps < 0 {
		s.amps[s.state][0] -= amps
	} else if amps > 0 {
		s.amps[s.state][1] += amps
	}
	if !r.unsigned {
		return amps
	}
	switch {
	case s.state == charging:
		s.direction, s.strays = 1, 0
	case s.state == discharging:
		s.direction, s.strays = -1, 0
	case s.state == resting:
		return 0
	case math.Abs(amps) > 0:
		// One such row closes a step, with that step's last reading.
		if s.strays++; s.strays > 1 {
			r.err = r.errorf("the current has no sign, and %s in column %s says neither charge nor discharge; replace it with C or D, or export a signed current",
				quote(cellText(s.cell)), quote(r.labels[r.stateAt].text))
		}
	}
	return math.Abs(amps) * s.direction
}

// verdict gives the sign that the states show, or 0 if they show none.
// unsigned is set when charge and discharge have the same, or may have.
func (s *stateReader) verdict() (sign polarity, unsigned bool) {
	const clearly = 3 // times as much as the other sign, which a drive cycle's braking has
	var signs []polarity
	for _, amps := range [][2]float64{s.amps[discharging], {s.amps[charging][1], s.amps[charging][0]}} {
		if amps[0] > clearly*amps[1] {
			signs = append(signs, dischargeNegative)
		} else if amps[1] > clearly*amps[0] {
			signs = append(signs, dischargePositive)
		}
	}
	if signs = slices.Compact(signs); len(signs) == 1 {
		// A state that is not known, with the same positive current as a discharge, could be a charge.
		const strayShare = 0.01
		unknown := s.amps[unknownState]
		return signs[0], signs[0] == dischargePositive && s.amps[charging][0] == 0 && unknown[0] == 0 && unknown[1] > strayShare*s.amps[discharging][1]
	}
	return 0, len(signs) == 2
}
