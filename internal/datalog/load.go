package datalog

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// The columns that each kind of file must have.
var (
	logColumns  = []quantity{elapsed, voltage, current}
	loadColumns = []quantity{elapsed, current}
)

// isLoad tells a load profile from a log. Each row of a profile is an order,
// not one sample of many, so none may be dropped as a logger's slip.
func (l *layout) isLoad() bool { return l.at[voltage] == absent }

func (r *rows) checkLoadRow(values *[quantities]float64) error {
	if r.isLoad() && math.IsNaN(values[elapsed]) != math.IsNaN(values[current]) {
		return r.errorf("a row of a load profile needs both a time and a current; fill in the empty cell, with 0 for no current, or delete the row")
	}
	return nil
}

// settleLoadSign has no voltage to go by. It refuses a file that would only
// charge, which is more likely a discharge that was logged as negative.
func (s *survey) settleLoadSign(given polarity, standard bool, name string) error {
	const offset = 0.01 // of the peak, which a meter may show at rest
	switch {
	case given != 0:
		s.sign = given
	case standard:
		s.sign = dischargeNegative
	case s.mostAmps < -offset*s.leastAmps:
		return fault.Inputf("%s has next to no positive current, but a load profile gives the current drawn as positive; "+
			"remove the minus signs, or give --discharge-sign negative, or --discharge-sign positive if it is meant to charge", name)
	default:
		s.sign = dischargePositive
	}
	return nil
}
