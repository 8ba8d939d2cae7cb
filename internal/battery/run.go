package battery

import (
	"errors"
	"math"

	"github.com/gaugebench/gaugebench/internal/loadprofile"
)

// Run is one measured discharge from full.
type Run struct {
	Name  string
	Steps []Step
	// StartCelsius stands for the air's temperature. Both are NaN if none was logged.
	StartCelsius, MeanCelsius float64
	Simulated                 bool
}

// Step is a steady current, and the voltage at its end: NaN if that is unknown.
type Step struct{ Seconds, Amps, Volts float64 }

var errNoVoltage = errors.New("it needs logs with voltages, not only lifetimes")

// Seconds is the run's length.
func (r Run) Seconds() (sum float64) {
	for _, s := range r.Steps {
		sum += s.Seconds
	}
	return sum
}

// AmpHours is the charge delivered.
func (r Run) AmpHours() (sum float64) {
	for _, s := range r.Steps {
		sum += s.Amps * s.Seconds
	}
	return sum / 3600
}

// MeanAmps is the mean current.
func (r Run) MeanAmps() float64 { return 3600 * r.AmpHours() / r.Seconds() }

// PeakAmps is the highest current.
func (r Run) PeakAmps() (peak float64) {
	for _, s := range r.Steps {
		peak = max(peak, s.Amps)
	}
	return peak
}

// Steady reports whether the current kept near its mean for nearly all the time.
func (r Run) Steady() bool {
	mean, astray := r.MeanAmps(), 0.0
	for _, s := range r.Steps {
		if math.Abs(s.Amps-mean) > 0.3*mean {
			astray += s.Seconds
		}
	}
	return astray < 0.05*r.Seconds()
}

// Load returns the run's currents, and nothing else.
func (r Run) Load() loadprofile.Profile {
	p := loadprofile.Profile{Seconds: []float64{0}}
	for i, s := range r.Steps {
		p.Seconds, p.Amps = append(p.Seconds, p.Seconds[i]+s.Seconds), append(p.Amps, s.Amps)
	}
	p.Amps = append(p.Amps, r.Steps[len(r.Steps)-1].Amps)
	return p
}

func (r Run) endVolts() float64 { return r.Steps[len(r.Steps)-1].Volts }
func (r Run) hasVoltage() bool  { return !math.IsNaN(r.endVolts()) }

// nearCutoff is how far above the cut-off a log may end: the next row was not written.
const nearCutoff = 0.03

// Until cuts the run where it first reaches a voltage, and reports whether it does.
func (r Run) Until(cutoff float64) (Run, bool) {
	for i, s := range r.Steps {
		if s.Volts <= cutoff {
			if i > 0 && r.Steps[i-1].Volts > cutoff && math.Abs(r.Steps[i-1].Amps-s.Amps) < s.Amps/10 {
				s.Seconds *= (r.Steps[i-1].Volts - cutoff) / (r.Steps[i-1].Volts - s.Volts)
				s.Volts = cutoff
			}
			r.Steps = append(r.Steps[:i:i], s)
			return r, true
		}
	}
	return r, !(r.endVolts() > cutoff+nearCutoff)
}

// voltsAt is the voltage when a charge had been delivered.
func (r Run) voltsAt(ampHours float64) float64 {
	left, before := 3600*ampHours, math.NaN()
	for _, s := range r.Steps {
		left -= s.Amps * s.Seconds
		switch {
		case math.IsNaN(s.Volts):
		case left <= 0 && (math.IsNaN(before) || s.Amps <= 0):
			return s.Volts
		case left <= 0:
			return s.Volts + (before-s.Volts)*min(1, -left/(s.Amps*s.Seconds))
		default:
			before = s.Volts
		}
	}
	return before
}

// misfit plays the run on a state, and appends its errors in standard deviations.
func (r Run) misfit(residuals []float64, state VoltageState) []float64 {
	const (
		voltsError, chargeError = 0.01, 0.003 // where the curve is steep, the second one counts
		// Errors along a curve go together, so a whole run is worth only a few readings.
		// The late ones count most, and the last one more again: lifetime is decided there.
		readings, early, last = 10.0 / 3, 0.3, 0.05
	)
	total, charge, elapsed := r.Seconds(), 3600*r.AmpHours(), 0.0
	for i, s := range r.Steps {
		state.Draw(s.Amps, s.Seconds)
		if elapsed += s.Seconds; math.IsNaN(s.Volts) {
			continue
		}
		late, slope := elapsed/total, 0.0
		if i > 0 && late > 0.5 && math.Abs(s.Amps-r.Steps[i-1].Amps) < s.Amps/20 && r.Steps[i-1].Volts > 0 {
			slope = (s.Volts - r.Steps[i-1].Volts) / (s.Amps * s.Seconds / charge)
		}
		weight := s.Seconds / total * (early + (1-early)*late*late*late)
		if i == len(r.Steps)-1 {
			weight += last
		}
		residuals = append(residuals, (state.Volts()-s.Volts)/math.Hypot(voltsError, slope*chargeError)*math.Sqrt(weight*readings))
	}
	return residuals
}
