package tomlfile

import (
	"time"

	"github.com/pelletier/go-toml/v2/unstable"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Quantity reads text that holds a number and its unit, with one of the parsers
// of package units. what names the quantity and usual lists its usual units.
func Quantity[T any](v *Value, parse func(string) (T, error), what, usual string) T {
	var none T
	if v.kind == unstable.Integer || v.kind == unstable.Float {
		v.Errorf("%s has no unit; add the unit (%s) and put both in quotes", v.raw, usual)
		return none
	}
	if !v.is(what+" with its unit ("+usual+"), in quotes", unstable.String) {
		return none
	}
	x, err := parse(v.raw)
	if err != nil {
		v.Errorf("%v", err)
		return none
	}
	return x
}

// Voltage returns a value such as "4.2 V".
func (v *Value) Voltage() physic.ElectricPotential {
	return Quantity(v, units.ParseVoltage, "a voltage", "V, mV or µV")
}

// Current returns a value such as "24 mA".
func (v *Value) Current() physic.ElectricCurrent {
	return Quantity(v, units.ParseCurrent, "a current", "mA or A")
}

// Resistance returns a value such as "220 mΩ".
func (v *Value) Resistance() physic.ElectricResistance {
	return Quantity(v, units.ParseResistance, "a resistance", "mOhm or Ohm")
}

// Charge returns a value such as "140 mAh".
func (v *Value) Charge() units.Charge {
	return Quantity(v, units.ParseCharge, "a charge", "mAh or Ah")
}

// Temperature returns a value such as "45 °C".
func (v *Value) Temperature() physic.Temperature {
	return Quantity(v, units.ParseTemperature, "a temperature", "°C")
}

// Duration returns a value such as "90 min".
func (v *Value) Duration() time.Duration {
	return Quantity(v, units.ParseDuration, "a time", "s, min or h")
}
