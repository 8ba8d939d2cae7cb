package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/text"
)

// dimension is a kind of quantity and the ways to spell its units.
type dimension struct {
	name, example string
	// Spellings are lower case, without spaces. Case is ignored, so M is
	// milli: nothing on a battery bench is measured in mega-units.
	units    map[string]float64
	prefixed bool
}

var (
	prefixes = map[string]float64{"": 1, "k": 1e3, "kilo": 1e3, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "micro": 1e-6}

	voltage    = dimension{"voltage", "4.2 V", spelt(1, "v volt volts"), true}
	current    = dimension{"current", "24 mA", spelt(1, "a amp amps ampere amperes"), true}
	resistance = dimension{"resistance", "220 mΩ", spelt(1, "ω ohm ohms r"), true}
	power      = dimension{"power", "90 mW", spelt(1, "w watt watts"), true}
	charge     = dimension{"charge", "140 mAh", spelt(1, "ah ahr ahrs a.h a·h a-h"), true}
	energy     = dimension{"energy", "480 mWh", merge(spelt(1, "wh whr w.h w·h w-h"), spelt(1.0/joulesPerWattHour, "j")), true}
	percent    = dimension{"percentage", "5 %", spelt(1, "% percent pct"), false}
	celsius    = dimension{"temperature", "25 °C", spelt(1, "°c c oc degc celsius degreesc degreescelsius"), false}
	duration   = dimension{"time", "90 min", merge(
		spelt(1e-6, "us μs microsecond microseconds"), spelt(1e-3, "ms millisecond milliseconds"), spelt(1, "s sec secs second seconds"),
		spelt(60, "m min mins minute minutes"), spelt(3600, "h hr hrs hour hours"),
		spelt(86400, "d day days"), spelt(7*86400, "week weeks")), false}
)

func spelt(factor float64, spellings string) map[string]float64 {
	units := map[string]float64{}
	for _, s := range strings.Fields(spellings) {
		units[s] = factor
	}
	return units
}

func merge(first map[string]float64, rest ...map[string]float64) map[string]float64 {
	for _, units := range rest {
		for spelling, factor := range units {
			first[spelling] = factor
		}
	}
	return first
}

var (
	numberThenUnit = regexp.MustCompile(`^([+-]?[0-9.,]*[0-9][.,]?(?:e[+-]?[0-9]+)?)(.*)$`)
	groupedDigits  = regexp.MustCompile(`^([+-]?[0-9]{1,3})[ ']([0-9]{3})($|[^0-9])`)
	thousandsComma = regexp.MustCompile(`^[+-]?[1-9][0-9]{0,2},[0-9]{3}$`)
	durationPart   = regexp.MustCompile(`[0-9.,]+(?:e[+-]?[0-9]+)?\s*[a-z]+`)
)

// tidy folds the look-alikes that word processors put in: no-break spaces, the
// ohm and micro signs, a true minus.
func tidy(s string) string {
	// Folded too, the exponent in 10³ would make 103.
	s = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.No, r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
	s = strings.ToLower(strings.TrimSpace(norm.NFKC.String(s)))
	s = strings.NewReplacer("−", "-", "–", "-").Replace(s)
	return groupedDigits.ReplaceAllString(s, "$1$2$3")
}

// ParseNumber reads a finite number with a decimal point or a decimal comma.
// It refuses "1,500", which is 1.5 in one country and 1500 in the next.
func ParseNumber(s string) (float64, error) {
	digits := tidy(s)
	if thousandsComma.MatchString(digits) {
		return 0, fmt.Errorf("%q is ambiguous: write %s or %s", s,
			strings.Replace(digits, ",", "", 1), strings.Replace(digits, ",", ".", 1))
	}
	if m := numberThenUnit.FindStringSubmatch(digits); m != nil && m[2] == "" {
		if x, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64); err == nil {
			return x, nil
		}
	}
	return 0, fmt.Errorf("%q is not a number: write it like 12 or 0.5, with no thousands separator", s)
}

func (d dimension) parse(s string) (float64, error) {
	// Keeps every result well inside an int64 of nano-units.
	const largest = 1e6
	m := numberThenUnit.FindStringSubmatch(tidy(s))
	if m == nil {
		return 0, fmt.Errorf("%q is not %s: write a number and its unit, like %q", s, text.WithArticle(d.name), d.example)
	}
	x, err := ParseNumber(m[1])
	if err != nil {
		return 0, err
	}
	unit := strings.Join(strings.FieldsFunc(m[2], unicode.IsSpace), "")
	if unit == "" {
		return 0, fmt.Errorf("%q has no unit: write the %s like %q", s, d.name, d.example)
	}
	factor, ok := d.factor(unit)
	if !ok {
		return 0, fmt.Errorf("%q is not %s: write it like %q", s, text.WithArticle(d.name), d.example)
	}
	limit, inWords := largest, "a million of the base unit"
	if d.name == duration.name {
		limit, inWords = LongestTime.Seconds(), "ten years"
	}
	if math.Abs(x*factor) > limit {
		return 0, fmt.Errorf("%q is too large for %s: the limit is %s; check the number and its unit", s, text.WithArticle(d.name), inWords)
	}
	return x * factor, nil
}

func (d dimension) factor(unit string) (float64, bool) {
	if factor, ok := d.units[unit]; ok || !d.prefixed {
		return factor, ok
	}
	for prefix, scale := range prefixes {
		if base, found := strings.CutPrefix(unit, prefix); found && d.units[base] != 0 {
			return scale * d.units[base], true
		}
	}
	return 0, false
}

func parseAs[T any](d dimension, s string, convert func(float64) T) (T, error) {
	x, err := d.parse(s)
	if err != nil {
		var none T
		return none, err
	}
	return convert(x), nil
}

// ParseVoltage reads a voltage such as "4,2 V".
func ParseVoltage(s string) (physic.ElectricPotential, error) { return parseAs(voltage, s, FromVolts) }

// ParseCurrent reads a current such as "24mA".
func ParseCurrent(s string) (physic.ElectricCurrent, error) { return parseAs(current, s, FromAmps) }

// ParseResistance reads a resistance such as "220mOhm".
func ParseResistance(s string) (physic.ElectricResistance, error) {
	return parseAs(resistance, s, FromOhms)
}

// ParsePower reads a power such as "90 mW".
func ParsePower(s string) (physic.Power, error) { return parseAs(power, s, FromWatts) }

// ParseEnergy reads an energy such as "0.5 Wh".
func ParseEnergy(s string) (physic.Energy, error) { return parseAs(energy, s, FromWattHours) }

// ParseCharge reads a charge such as "140 mAh".
func ParseCharge(s string) (Charge, error) {
	return parseAs(charge, s, func(ah float64) Charge { return round(ah, AmpereHour) })
}

// ParseTemperature reads a temperature in degrees Celsius, such as "45 °C".
func ParseTemperature(s string) (physic.Temperature, error) { return parseAs(celsius, s, FromCelsius) }

// ParsePercent reads a percentage such as "5 %".
func ParsePercent(s string) (float64, error) { return percent.parse(s) }

// LongestTime is the most that a time may be: ten years.
const LongestTime = 10 * 365 * 24 * time.Hour

// ParseDuration reads a time such as "90 min" or "1 h 30 min", up to ten years.
func ParseDuration(s string) (time.Duration, error) {
	tidied := tidy(s)
	parts := durationPart.FindAllString(tidied, -1)
	if len(parts) < 2 || strings.TrimSpace(durationPart.ReplaceAllString(tidied, "")) != "" {
		return parseAs(duration, s, FromSeconds)
	}
	var total time.Duration
	for _, part := range parts {
		d, err := parseAs(duration, part, FromSeconds)
		if err != nil {
			return 0, err
		}
		if total += d; total > LongestTime {
			return 0, fmt.Errorf("%q is too large for a time: the limit is ten years", s)
		}
	}
	return total, nil
}
