package units

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Round keeps a number of decimals, and never gives a negative zero.
func Round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	if rounded := math.Round(x*scale) / scale; rounded != 0 {
		return rounded
	}
	return 0
}

// Number prints x to at most so many significant digits, with no exponent.
// Digits before the point are all kept.
func Number(x float64, digits int) string {
	if x != 0 && !math.IsInf(x, 0) && !math.IsNaN(x) {
		x = Round(x, max(0, digits-1-int(math.Floor(math.Log10(math.Abs(x))))))
	}
	return strconv.FormatFloat(x+0, 'f', -1, 64)
}

// withPrefix prints x with the prefix that keeps the number at 1 or more.
func withPrefix(x float64, unit string) string {
	const digits = 5
	switch size := math.Abs(x); {
	case size == 0:
		return "0 " + unit
	case size >= 1:
		return Number(x, digits) + " " + unit
	case size >= 1e-3:
		return Number(x*1e3, digits) + " m" + unit
	}
	return Number(x*1e6, digits) + " µ" + unit
}

// FormatVoltage prints a voltage, such as "4.1968 V".
func FormatVoltage(v physic.ElectricPotential) string { return withPrefix(Volts(v), "V") }

// FormatCurrent prints a current, such as "24 mA".
func FormatCurrent(i physic.ElectricCurrent) string { return withPrefix(Amps(i), "A") }

// FormatResistance prints a resistance, such as "220 mΩ".
func FormatResistance(r physic.ElectricResistance) string { return withPrefix(Ohms(r), "Ω") }

// FormatPower prints a power, such as "90 mW".
func FormatPower(p physic.Power) string { return withPrefix(Watts(p), "W") }

// FormatEnergy prints an energy, such as "480 mWh".
func FormatEnergy(e physic.Energy) string { return withPrefix(WattHours(e), "Wh") }

// FormatTemperature prints a temperature, such as "24.5 °C".
func FormatTemperature(t physic.Temperature) string { return Number(Round(Celsius(t), 2), 5) + " °C" }

// FormatDuration prints the two largest units of d, such as "5 h 21 min".
func FormatDuration(d time.Duration) string {
	if d < 0 {
		return "-" + FormatDuration(-max(d, -math.MaxInt64))
	}
	pair := func(big, small time.Duration, bigUnit, smallUnit string) string {
		rounded := d.Round(small)
		if rest := rounded % big / small; rest != 0 {
			return fmt.Sprintf("%d %s %d %s", rounded/big, bigUnit, rest, smallUnit)
		}
		return fmt.Sprintf("%d %s", rounded/big, bigUnit)
	}
	switch {
	case d < time.Minute:
		return Number(d.Seconds(), 3) + " s"
	case d < time.Hour:
		return pair(time.Minute, time.Second, "min", "s")
	case d < 48*time.Hour:
		return pair(time.Hour, time.Minute, "h", "min")
	}
	return pair(24*time.Hour, time.Hour, "d", "h")
}
