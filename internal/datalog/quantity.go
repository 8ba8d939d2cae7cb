package datalog

import (
	"slices"
	"strings"
	"unicode"
)

// quantity is something that a column can hold.
type quantity int

const (
	elapsed quantity = iota
	voltage
	current
	temperature // optional, like those below
	stepClock   // time since the cycler's step began; it has no flags
	quantities
)

func (q quantity) String() string {
	return [...]string{"time", "voltage", "current", "temperature", "step time"}[q]
}

// unit converts a column's values to seconds, volts, amperes or °C.
type unit struct {
	name             string
	zero, times, per float64
	spellings        []string // squashed
	form             form
}

// form is how a column's cells are written.
type form int

const (
	numberForm form = iota
	clockForm
	stampForm
)

func (u *unit) convert(x float64) float64 {
	if x = (x - u.zero) * u.times; u.per != 1 {
		x /= u.per
	}
	return x
}

func scaled(name string, times, per float64, spellings string) unit {
	return unit{name: name, times: times, per: per, spellings: strings.Fields(spellings)}
}

// Times that are not plain numbers show their form in their cells. No header
// can spell these two units.
var (
	clockUnit = unit{name: "h:mm:ss", times: 1, per: 1, form: clockForm}
	stampUnit = unit{name: "date and time", times: 1, per: 1, form: stampForm}
)

var timeUnits = []unit{
	scaled("s", 1, 1, "s sec secs second seconds sek ssxxx"),
	scaled("ms", 1, 1e3, "ms msec millis millisecond milliseconds"),
	scaled("min", 60, 1, "min mins minute minutes"),
	scaled("h", 3600, 1, "h hr hrs hour hours"),
	scaled("d", 86400, 1, "d day days"),
}

var unitsOf = [quantities][]unit{
	elapsed:   timeUnits,
	stepClock: timeUnits,
	voltage: {
		scaled("V", 1, 1, "v volt volts vdc"),
		scaled("mV", 1, 1e3, "mv millivolt millivolts"),
		scaled("µV", 1, 1e6, "uv microvolt microvolts"),
	},
	current: {
		scaled("A", 1, 1, "a amp amps ampere amperes"),
		scaled("mA", 1, 1e3, "ma milliamp milliamps milliampere milliamperes"),
		scaled("µA", 1, 1e6, "ua microamp microamps microampere microamperes"),
	},
	temperature: {
		scaled("C", 1, 1, "c oc celsius centigrade"),
		{"F", 32, 5, 9, []string{"f", "of", "fahrenheit"}, numberForm},
		{"K", 273.15, 1, 1, []string{"k", "kelvin"}, numberForm},
	},
}

// unit looks up a squashed spelling.
func (q quantity) unit(spelling string) (unit, bool) {
	switch {
	case spelling == clockUnit.name && (q == elapsed || q == stepClock):
		return clockUnit, true
	case spelling == stampUnit.name && q == elapsed:
		return stampUnit, true
	case q == temperature:
		// A degree sign that went through the wrong code page can be any
		// character. A lost µ could not be ignored like this.
		spelling = strings.TrimLeftFunc(spelling, func(r rune) bool { return r > unicode.MaxASCII || r == '?' })
		for _, degrees := range []string{"degrees", "degree", "deg"} {
			spelling = strings.TrimPrefix(spelling, degrees)
		}
	}
	for _, u := range unitsOf[q] {
		if slices.Contains(u.spellings, spelling) {
			return u, true
		}
	}
	return unit{}, false
}

func isUnit(spelling string) bool {
	for q := range stepClock {
		if _, ok := q.unit(spelling); ok {
			return true
		}
	}
	return false
}

func (q quantity) unitNames() string {
	var names []string
	for _, u := range unitsOf[q] {
		names = append(names, u.name)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
