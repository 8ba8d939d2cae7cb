package profiles

import (
	"errors"
	"math"
	"slices"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Limits bounds what a run may do to the cell. All four are set if any step
// drives a current or the chamber; otherwise those not given are zero.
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
func (r *scriptReader) readLimits(v *tomlfile.Value, required bool) Limits {
	if !v.Present() {
		if required {
			v.Errorf("missing, and neither a current nor the chamber may run without limits; add a [limits] table with min_voltage, max_voltage, max_current and max_temperature")
		}
		return Limits{}
	}
	t := v.Table()
	minVoltage, maxVoltage, maxTemperature := t.Get("min_voltage"), t.Get("max_voltage"), t.Get("max_temperature")
	l := Limits{
		MinVoltage:     readLimit(minVoltage, required, (*tomlfile.Value).Voltage),
		MaxVoltage:     readLimit(maxVoltage, required, (*tomlfile.Value).Voltage),
		MaxCurrent:     readLimit(t.Get("max_current"), required, r.currentLimit),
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

func (r *scriptReader) currentLimit(v *tomlfile.Value) physic.ElectricCurrent {
	return tomlfile.Quantity(v, func(s string) (physic.ElectricCurrent, error) {
		i, err := r.parseCurrent(s)
		if errors.Is(err, errReported) {
			return math.MaxInt64, nil
		}
		return i, err
	}, "a current", "mA, A or C")
}

func (s *Step) needsLimits() bool {
	return slices.Contains([]Action{Discharge, Charge, Hold, Play, CalibrateGain, SetChamber, Soak}, s.Action)
}
