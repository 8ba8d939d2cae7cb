// Package units reads and prints quantities as people type them, and converts
// periph's integer quantities to and from the floats that arithmetic needs.
package units

import (
	"math"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Charge is an electric charge in nanoampere-hours.
type Charge int64

// Units of Charge.
const (
	MicroAmpereHour Charge = 1000
	MilliAmpereHour        = 1000 * MicroAmpereHour
	AmpereHour             = 1000 * MilliAmpereHour
)

// String prints the charge in mAh, the unit that cells are sold in.
func (c Charge) String() string { return Number(MilliAmpHours(c), 6) + " mAh" }

const joulesPerWattHour = 3600

func round[T ~int64](x float64, unit T) T { return T(math.Round(x * float64(unit))) }

// Volts converts to volts.
func Volts(v physic.ElectricPotential) float64 { return float64(v) / float64(physic.Volt) }

// FromVolts converts from volts.
func FromVolts(v float64) physic.ElectricPotential { return round(v, physic.Volt) }

// Amps converts to amperes.
func Amps(i physic.ElectricCurrent) float64 { return float64(i) / float64(physic.Ampere) }

// MilliAmps converts to milliamperes.
func MilliAmps(i physic.ElectricCurrent) float64 { return float64(i) / float64(physic.MilliAmpere) }

// FromAmps converts from amperes.
func FromAmps(i float64) physic.ElectricCurrent { return round(i, physic.Ampere) }

// Ohms converts to ohms.
func Ohms(r physic.ElectricResistance) float64 { return float64(r) / float64(physic.Ohm) }

// FromOhms converts from ohms.
func FromOhms(r float64) physic.ElectricResistance { return round(r, physic.Ohm) }

// Watts converts to watts.
func Watts(p physic.Power) float64 { return float64(p) / float64(physic.Watt) }

// FromWatts converts from watts.
func FromWatts(p float64) physic.Power { return round(p, physic.Watt) }

// WattHours converts to watt-hours.
func WattHours(e physic.Energy) float64 {
	return float64(e) / float64(physic.Joule) / joulesPerWattHour
}

// FromWattHours converts from watt-hours.
func FromWattHours(e float64) physic.Energy { return round(e*joulesPerWattHour, physic.Joule) }

// MilliAmpHours converts to mAh.
func MilliAmpHours(c Charge) float64 { return float64(c) / float64(MilliAmpereHour) }

// FromMilliAmpHours converts from mAh.
func FromMilliAmpHours(c float64) Charge { return round(c, MilliAmpereHour) }

// Celsius converts to °C.
func Celsius(t physic.Temperature) float64 {
	return float64(t-physic.ZeroCelsius) / float64(physic.Kelvin)
}

// FromCelsius converts from °C.
func FromCelsius(t float64) physic.Temperature { return physic.ZeroCelsius + round(t, physic.Kelvin) }

// FromSeconds converts from seconds.
func FromSeconds(s float64) time.Duration { return round(s, time.Second) }
