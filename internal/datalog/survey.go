package datalog

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// survey is what a first reading of the whole log shows.
type survey struct {
	rows                      int
	sign                      polarity
	idle                      bool
	simulated, hasTemperature bool
	leastAmps, mostAmps       float64 // with the file's sign, and zero between them
	noCurrent, noVoltage      tally
	flow                      flow
	notes                     []string
	// conflict is set when the voltage contradicts the format's sign, and the
	// user has not said which is right. The rows can still be read.
	conflict error
}

// flow sums up a current over time.
type flow struct {
	net, lowest, highest float64 // ampere-seconds
	gross, squared       float64 // the integrals of |I| and I²
}

func (f *flow) add(from, to *Row) {
	seconds := to.Seconds - from.Seconds
	f.net += (from.Amps + to.Amps) / 2 * seconds
	if f.net < f.lowest {
		f.lowest = f.net
	} else if f.net > f.highest {
		f.highest = f.net
	}
	f.gross += (math.Abs(from.Amps) + math.Abs(to.Amps)) / 2 * seconds
	f.squared += (from.Amps*from.Amps + to.Amps*to.Amps) / 2 * seconds
}

// swing is the charge between the fullest and the emptiest moment.
func (f *flow) swing() float64 { return f.highest - f.lowest }

// load is the current at which the charge was moved, on average. Unlike the
// mean over time, it does not depend on how long the rests are.
func (f *flow) load() float64 {
	if f.gross == 0 {
		return 0
	}
	return f.squared / f.gross
}

// errUnsigned asks for another survey, with the sign taken from the states.
var errUnsigned = errors.New("the current is unsigned")

func takeSurvey(in *rows, s settings, keep *memo) (survey, error) {
	var (
		found    survey
		evidence evidence
		last     Row
	)
	for in.next() {
		if s.maxRows > 0 && in.count > s.maxRows {
			return found, in.errorf("there are more than %d rows, the limit for this use; shorten the file, or export it at a lower rate", s.maxRows)
		}
		row := &in.row
		if keep != nil {
			keep.add(row, in.stepSeconds)
		}
		found.hasTemperature = found.hasTemperature || !math.IsNaN(row.Celsius)
		if math.IsNaN(row.Volts) && !in.isLoad() {
			found.noVoltage.add(row.Line)
		}
		if math.IsNaN(row.Amps) {
			found.noCurrent.add(row.Line)
			continue
		}
		evidence.add(*row)
		found.leastAmps, found.mostAmps = min(found.leastAmps, row.Amps), max(found.mostAmps, row.Amps)
		if last.Line > 0 {
			found.flow.add(&last, row)
		}
		last = *row
	}
	name := in.in.source.name
	switch n := in.numbers; {
	case in.err != nil:
		return found, in.err
	case in.count == 0:
		return found, fault.Inputf("%s has a header on line %d but no rows with a time; check that the log was saved in full", name, in.line)
	case !n.proved && (n.mark == ',' || n.mark == '.' && in.separator == ';'):
		return found, fault.Inputf("%s has numbers like 1%c500, which may mean one and a half or fifteen hundred; give --decimal point or --decimal comma", name, n.mark)
	}
	found.rows, found.simulated = in.count, in.simulated
	found.notes = slices.Concat(in.notes, in.dropped())
	found.noCurrent.note(&found.notes, "The current is missing from %s", "row")
	found.noVoltage.note(&found.notes, "The voltage is missing from %s", "row")
	if in.isLoad() {
		return found, found.settleLoadSign(s.sign, in.standard, name)
	}
	switch sign, unsigned := in.states.verdict(); {
	case unsigned && !in.unsigned:
		return found, errUnsigned
	case unsigned:
		found.notes = append(found.notes, fmt.Sprintf("The current has no sign, so column %s tells charge from discharge.", quote(in.labels[in.stateAt].text)))
		return found, found.followStates(evidence.verdict(), dischargeNegative, in)
	case sign != 0 && s.sign == 0:
		found.notes = append(found.notes, fmt.Sprintf("Discharge was taken to be %s, as column %s shows.", sign, quote(in.labels[in.stateAt].text)))
		return found, found.followStates(evidence.verdict(), sign, in)
	}
	return found, found.settleSign(evidence.verdict(), s.sign, in.standard, name)
}

// followStates takes the sign that the column of states gives, unless the voltage speaks against it.
func (s *survey) followStates(v verdict, sign polarity, in *rows) error {
	if s.sign = sign; v.sign != -sign && !v.unsigned {
		return nil
	}
	remedy := "give --discharge-sign negative or --discharge-sign positive"
	if in.unsigned || v.unsigned {
		remedy = "correct the column, or export a signed current"
	}
	return fault.Inputf("%s does not tell charge from discharge: its voltage moves against what column %s says; %s",
		in.in.source.name, quote(in.labels[in.stateAt].text), remedy)
}

// settleSign trusts the user first, then the format, then the voltage.
func (s *survey) settleSign(v verdict, given polarity, standard bool, name string) error {
	notef := func(format string, a ...any) { s.notes = append(s.notes, fmt.Sprintf(format, a...)) }
	unsigned := fmt.Sprintf("current of one sign lowers the voltage from line %d and raises it from line %d", v.fallsLine, v.riseLine)
	s.idle = v.idle

	authority := "--discharge-sign"
	if given == 0 && standard {
		given, authority = dischargeNegative, "Battery Data Format"
		if v.sign == dischargePositive {
			s.conflict = fault.Inputf("%s has the header of %s, where a discharge is negative, but its voltage falls under positive current or rises under negative; "+
				"give --discharge-sign positive to follow the voltage, or --discharge-sign negative to follow the header", name, authority)
		}
	}
	switch {
	case given != 0:
		s.sign = given
		if v.sign == -given {
			notef("Discharge was taken to be %s, as %s says, but the voltage shows the opposite: charges and discharges may be swapped. If so, give --discharge-sign %s.", given, authority, v.sign)
		} else if v.unsigned {
			notef("Discharge was taken to be %s, as %s says, but %s: charges and discharges may be mixed up.", given, authority, unsigned)
		}
	case v.sign != 0:
		s.sign = v.sign
		notef("Discharge was taken to be %s, because the voltage falls under %[1]s current.", v.sign)
	case v.idle:
		s.sign = dischargeNegative
	case v.unsigned:
		return fault.Inputf("%s does not tell charge from discharge: %s; export it with a signed current, or keep only the discharge, "+
			"or give --discharge-sign negative or positive if the current is signed after all", name, unsigned)
	default:
		return fault.Inputf("%s does not show which sign of current is a discharge, as its voltage does not clearly follow the current; give --discharge-sign negative or --discharge-sign positive", name)
	}
	return nil
}
