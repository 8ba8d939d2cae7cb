package cellfit

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

// One count of the threshold registers, in volts, and the range of the charge count.
const (
	thresholdStep    = 19.52e-3
	fullCurrentStep  = 50e-6
	emptyCurrentStep = 200e-6
	mostMilliVoltHrs = 409.6
)

// smallestOhms is the last stock resistor that RSNSP holds.
const smallestOhms = 0.004

func (r *Result) setting(name, value string, given bool, source Source, reason string) {
	if given {
		source, reason = Given, ""
	}
	r.Settings = append(r.Settings, Setting{name, value, source, reason})
}

// model fills in the values around the curves. One that the user gave is never
// adjusted, so the encoder may refuse it.
func (r *Result) model() (m ds2780.Model) {
	o := r.options
	for p, point := range r.Points {
		m.Curves[p] = ds2780.CurvePoint{
			Full:         units.FromMilliAmpHours(point.Full.MAh),
			ActiveEmpty:  units.FromMilliAmpHours(point.ActiveEmpty.MAh),
			StandbyEmpty: units.FromMilliAmpHours(point.StandbyEmpty.MAh),
		}
	}
	var most float64
	for _, run := range r.sound() {
		most = max(most, run.MAh)
	}
	m.RatedCapacity = cmp.Or(o.RatedCapacity, units.FromMilliAmpHours(most))
	r.setting("rated capacity", m.RatedCapacity.String(), o.RatedCapacity != 0, Measured, "the most that a run delivered; --rated-capacity")
	r.chooseResistor(&m)
	r.chooseFull(&m, most)

	// Rounded down, the threshold would lie where the load has already stopped.
	m.EmptyVoltage = units.FromVolts(units.Round(math.Ceil(r.cutoffVolts/thresholdStep+0.25)*thresholdStep, 3))
	r.setting("cut-off", fmt.Sprintf("%g V", r.cutoffVolts), o.Cutoff != 0, Measured, "where most runs end; --cutoff")
	r.setting("active-empty voltage", units.FormatVoltage(m.EmptyVoltage), false, Estimated, "the gauge's next step above the cut-off")
	if lowestSupply := 2.5; r.cutoffVolts < lowestSupply {
		r.warnf("the cut-off, %g V, is below the %g V that a DS2780 needs to run; give a higher --cutoff if the cell powers the gauge", r.cutoffVolts, lowestSupply)
	}
	m.EmptyCurrent = cmp.Or(o.EmptyCurrent, units.FromAmps(wholeSteps(0.8*r.activeAmps, emptyCurrentStep, m)))
	r.setting("active-empty current", units.FormatCurrent(m.EmptyCurrent), o.EmptyCurrent != 0, Estimated, "80 % of the active load, so that the gauge learns from it; --empty-current")
	return m
}

// wholeSteps rounds a current to one that its register holds.
func wholeSteps(amps, stepVolts float64, m ds2780.Model) float64 {
	step := stepVolts / units.Ohms(m.SenseResistor)
	return step * min(max(math.Round(amps/step), 1), math.MaxUint8)
}

// chooseResistor takes the largest stock value that is a whole number of
// siemens, as RSNSP needs, and leaves headroom for the current and the count.
func (r *Result) chooseResistor(m *ds2780.Model) {
	const headroom = 1.2
	var peak float64
	for _, f := range r.logs {
		if !f.checkOnly {
			peak = max(peak, f.peakAmps, r.activeAmps)
		}
	}
	fullScale := func() float64 { return units.Amps(ds2780.FullScale(m.SenseResistor)) }
	for _, ohms := range []float64{1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02, 0.01, 0.005, smallestOhms} {
		m.SenseResistor = units.FromOhms(ohms)
		if headroom*peak <= fullScale() && headroom*r.Points[len(r.Points)-1].Full.MAh*ohms <= mostMilliVoltHrs {
			break
		}
	}
	m.SenseResistor = cmp.Or(r.options.SenseResistor, m.SenseResistor)
	r.setting("sense resistor", units.FormatResistance(m.SenseResistor), r.options.SenseResistor != 0, Assumed,
		fmt.Sprintf("chosen for peaks of %s; give your board's with --sense-resistor", current(peak)))
	if peak > fullScale() {
		r.warnf("the current peaks at %s, but with %s the gauge reads up to %s, so it will count too little under such loads",
			current(peak), units.FormatResistance(m.SenseResistor), current(fullScale()))
	}
}

// chooseFull sets thresholds that every logged charge passes before it ends.
func (r *Result) chooseFull(m *ds2780.Model, capacityMAh float64) {
	const voltMargin, currentMargin, usualTaperHours = 0.05, 1.25, 20
	source, of := Assumed, "the usual charger for this cell"
	volts, amps := r.usualCharger(), capacityMAh/1e3/usualTaperHours
	if charges := r.charges(); len(charges) > 0 {
		source, of, amps = Measured, "the logged charges", 0
		charges = longest(grouped(charges, func(c charge) float64 { return c.volts }, func(a, b float64) bool { return b-a <= voltMargin/2 }))
		volts = units.Round(charges[0].volts, 2)
		for _, c := range charges {
			amps = max(amps, c.endAmps)
		}
	}
	o := r.options
	m.FullVoltage = cmp.Or(o.FullVoltage, units.FromVolts(volts-voltMargin))
	m.FullCurrent = cmp.Or(o.FullCurrent, units.FromAmps(wholeSteps(currentMargin*amps+fullCurrentStep/2/units.Ohms(m.SenseResistor), fullCurrentStep, *m)))
	r.setting("full-detect voltage", units.FormatVoltage(m.FullVoltage), o.FullVoltage != 0, source, fmt.Sprintf("50 mV below the %g V of %s; --full-voltage", volts, of))
	r.setting("full-detect current", units.FormatCurrent(m.FullCurrent), o.FullCurrent != 0, source, fmt.Sprintf("a quarter above the final %s of %s; --full-current", current(amps), of))
}

// usualCharger guesses the charger's voltage from where the discharges start.
func (r *Result) usualCharger() float64 {
	var top float64
	for _, run := range r.sound() {
		top = max(top, run.restVolts, run.span.StartVolts)
	}
	for _, volts := range []float64{3.6, 4.2, 4.35, 4.4} {
		if top <= volts+0.06 && top > volts-0.6 && r.cutoffVolts < volts-0.2 {
			return volts
		}
	}
	return units.Round(max(top, r.cutoffVolts+0.2), 2)
}
