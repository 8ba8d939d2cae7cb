package profiles

import (
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Limits bounds what a run may do to the cell. All four are set if any step
// makes current flow; in a script that only rests, those not given are zero.
type Limits struct {
	MinVoltage, MaxVoltage physic.ElectricPotential
	// MaxCurrent bounds the magnitude, charging or discharging.
	MaxCurrent     physic.ElectricCurrent
	MaxTemperature physic.Temperature
}

// Limits beyond these are more likely a slip than meant for a single lithium cell.
const (
	usualMaxVoltage     = 4500 * physic.MilliVolt
	usualMaxTemperature = physic.ZeroCelsius + 60*physic.Kelvin
)

// readLimits leaves a limit at zero if it is absent or has a problem.
func readLimits(v *tomlfile.Value, required bool) Limits {
	if !v.Present() {
		if required {
			v.Errorf("missing, and no current may flow without limits; add a [limits] table with min_voltage, max_voltage, max_current and max_temperature")
		}
		return Limits{}
	}
	t := v.Table()
	minVoltage, maxVoltage, maxTemperature := t.Get("min_voltage"), t.Get("max_voltage"), t.Get("max_temperature")
	l := Limits{
		MinVoltage:     readLimit(minVoltage, required, (*tomlfile.Value).Voltage),
		MaxVoltage:     readLimit(maxVoltage, required, (*tomlfile.Value).Voltage),
		MaxCurrent:     readLimit(t.Get("max_current"), required, (*tomlfile.Value).Current),
		MaxTemperature: readLimit(maxTemperature, required, (*tomlfile.Value).Temperature),
	}
	if l.MaxVoltage > 0 && l.MinVoltage >= l.MaxVoltage {
		minVoltage.Errorf("%s is not below max_voltage, %s; check that the two are not swapped", units.FormatVoltage(l.MinVoltage), units.FormatVoltage(l.MaxVoltage))
		l.MinVoltage, l.MaxVoltage = 0, 0
	}
	if l.MaxVoltage > usualMaxVoltage {
		maxVoltage.Warnf("%s would not protect a single lithium cell; check it against the cell's datasheet", units.FormatVoltage(l.MaxVoltage))
	}
	if l.MaxTemperature > usualMaxTemperature {
		maxTemperature.Warnf("%s is hotter than most lithium cells allow; check it against the cell's datasheet", units.FormatTemperature(l.MaxTemperature))
	}
	return l
}

func readLimit[T ~int64](v *tomlfile.Value, required bool, read func(*tomlfile.Value) T) T {
	if !v.Present() && !required {
		return 0
	}
	limit := read(v)
	if limit <= 0 {
		v.Errorf("a limit must be above zero; take it from the cell's datasheet, and write it without a sign")
		return 0
	}
	return limit
}

// check reports a step that goes outside the limits, or right up to them.
func (l Limits) check(s Step, place *tomlfile.Value) {
	const touches = "%q goes right up to %s, so the run may end as a safety stop; leave a margin between the two"
	volts, amps := units.FormatVoltage, units.FormatCurrent
	switch v := max(s.Voltage, s.Until.Voltage); {
	case v == 0:
	case v < l.MinVoltage:
		place.Errorf("%q: %s is below min_voltage, %s; change the step, or the limit if the cell allows it", s.Text, volts(v), volts(l.MinVoltage))
	case v > l.MaxVoltage && l.MaxVoltage > 0:
		place.Errorf("%q: %s is above max_voltage, %s; change the step, or the limit if the cell allows it", s.Text, volts(v), volts(l.MaxVoltage))
	case v == l.MinVoltage:
		place.Warnf(touches, s.Text, "min_voltage")
	case v == l.MaxVoltage:
		place.Warnf(touches, s.Text, "max_voltage")
	}
	switch {
	case l.MaxCurrent == 0:
	case s.Current > l.MaxCurrent:
		place.Errorf("%q: %s is above max_current, %s; change the step, or the limit if the cell allows it", s.Text, amps(s.Current), amps(l.MaxCurrent))
	case s.Current == l.MaxCurrent:
		place.Warnf(touches, s.Text, "max_current")
	case s.Until.Current >= l.MaxCurrent:
		place.Errorf("%q: %s is not below max_current, %s, so the step would end at once; end it at a smaller current", s.Text, amps(s.Until.Current), amps(l.MaxCurrent))
	}
}
