package profiles

import (
	"math"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

// The rough cell behind an estimate.
const (
	nominalVolts = 3.7
	// heldShare of the capacity is left for a hold, after a charge up to a voltage.
	heldShare = 0.1
	// taperFactor is how much longer a hold takes than its charge would at full current.
	taperFactor = 3
)

// Estimate returns roughly how long the script runs. It follows the charge in a
// cell of the rated capacity, taken as empty if the script charges first and
// otherwise as full. complete is false if some time cannot be told and is left
// out, such as an operator's or the chamber's.
func (s *Script) Estimate() (d time.Duration, complete bool) {
	e := estimator{capacity: math.NaN(), left: math.NaN(), passes: map[*Step][2]float64{}}
	if s.Cell != nil {
		e.capacity = units.MilliAmpHours(s.Cell.Model.RatedCapacity) * 3.6
	}
	var total float64
	complete = true
	for turn := range s.Turns() {
		seconds, known := e.take(turn.Step)
		total, complete = total+seconds, complete && known
	}
	const century = 100 * 365 * 24 * 3600 // well inside a Duration
	return units.FromSeconds(min(total, century)), complete && total <= century
}

// estimator counts charge in ampere-seconds. NaN is not known.
type estimator struct {
	capacity, left float64
	passes         map[*Step][2]float64 // a long pattern is summed only once
}

func (e *estimator) take(s *Step) (seconds float64, known bool) {
	seconds = math.Inf(1)
	soonest := func(t float64) {
		if t < seconds { // false for a NaN
			seconds = max(0, t)
		}
	}
	var drawn float64
	switch s.Action {
	case Discharge:
		drawn = s.ampsAt(nominalVolts)
	case Charge:
		drawn = -s.ampsAt(nominalVolts)
	case Hold:
		drawn = -units.Amps(s.Current) / taperFactor
	case Play:
		pass, ok := e.passes[s]
		if !ok {
			pass[0], pass[1] = s.Pattern.onePass()
			e.passes[s] = pass
		}
		if drawn = pass[0] / pass[1]; s.Pattern.Times > 0 {
			soonest(pass[1] * float64(s.Pattern.Times))
		}
	case Rest, Observe:
	case Soak, Prompt, CalibrateGain, CalibrateOffset:
		return s.Until.Time.Seconds(), false
	default:
		return 0, true
	}
	if s.Until.Time > 0 {
		soonest(s.Until.Time.Seconds())
	}
	if drawn != 0 {
		if math.IsNaN(e.left) {
			if e.left = e.capacity; drawn < 0 && s.Action != Hold {
				e.left = 0
			}
		}
		for _, charge := range e.chargesToEnds(s, drawn > 0) {
			soonest(charge / math.Abs(drawn))
		}
	}
	if math.IsInf(seconds, 1) {
		return 0, false
	}
	e.left = max(0, min(e.capacity, e.left-drawn*seconds))
	return seconds, true
}

// chargesToEnds returns the charge that passes before each end that depends on it.
func (e *estimator) chargesToEnds(s *Step, discharging bool) (charges []float64) {
	u := s.Until
	reach := func(share float64) {
		charge := share*e.capacity - e.left
		if discharging {
			charge = -charge
		}
		charges = append(charges, charge)
	}
	if u.Charge > 0 {
		charges = append(charges, units.MilliAmpHours(u.Charge)*3.6)
	}
	if u.Energy > 0 {
		charges = append(charges, units.WattHours(u.Energy)*3600/nominalVolts)
	}
	if u.SOC.Direction != Unused {
		reach(float64(u.SOC.Level) / 100)
	}
	switch {
	case discharging && (u.Voltage.Direction == Falling || u.Flags&(ds2780.AEF|ds2780.SEF|ds2780.LEARNF) != 0):
		reach(0)
	case !discharging && u.Voltage.Direction == Rising:
		reach(1 - heldShare)
	case !discharging && (u.Current.Direction != Unused || u.Flags&ds2780.CHGTF != 0):
		reach(1)
	}
	return charges
}
