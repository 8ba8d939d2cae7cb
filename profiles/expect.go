package profiles

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Expectation is a condition that a result of the run must meet.
type Expectation struct {
	// Name is the result, and implies its unit: "capacity" (mAh), "energy" (Wh),
	// "duration" (s), "soc_error" (points), "lifetime_error" (%),
	// "temperature_rise" (K), or "flag" (1 if Flag was ever set, else 0).
	Name string
	// Text is the condition as written, such as ">= 115 mAh".
	Text string
	Flag ds2780.Status

	low, high float64 // both allowed
}

// Holds reports whether a result meets the condition. A NaN meets none.
func (e Expectation) Holds(value float64) bool { return value >= e.low && value <= e.high }

func (r *scriptReader) readExpect(t *tomlfile.Table) (all []Expectation, judge string) {
	// A step that could not be read may have been meant as the discharge.
	discharges := r.stepUnread || r.anyStep((*Step).mayDischarge)
	for _, result := range []struct {
		name, example string
		parse         func(string) (float64, error)
	}{
		{"capacity", ">= 115 mAh", r.capacity},
		{"energy", ">= 0.4 Wh", measuredIn(units.ParseEnergy, units.WattHours)},
		{"duration", ">= 5 h", measuredIn(units.ParseDuration, time.Duration.Seconds)},
		{"soc_error", "<= 3 points", numberOf("points", "point", "%")},
		{"lifetime_error", "<= 5 %", numberOf("%")},
		{"temperature_rise", "<= 5 °C", temperatureRise},
	} {
		v := t.Get(result.name)
		if !v.Present() {
			continue
		}
		e := Expectation{Name: result.name, Text: v.Text()}
		var err error
		e.low, e.high, err = parseCondition(e.Text, unsigned(result.parse), result.example)
		if note(v, err); !discharges {
			v.Errorf("no step discharges the cell, so there is no %s to judge; add a discharge, or remove this line", e.Name)
		}
		all = append(all, e)
	}
	if v := t.Get("flags"); v.Present() {
		all = append(all, readFlags(v)...)
	}
	v := t.Get("judge")
	if !v.Present() {
		return all, "each"
	}
	if judge = strings.ToLower(v.Text()); !slices.Contains([]string{"each", "first", "last"}, judge) {
		v.Errorf(`%q does not say which discharges to judge; write "each", "first" or "last"`, judge)
	}
	return all, judge
}

func (s *Step) mayDischarge() bool {
	return s.Action == Discharge || s.Action == Observe || slices.ContainsFunc(s.Pattern.Segments, func(s Segment) bool { return s.Drawn > 0 })
}

func readFlags(v *tomlfile.Value) (all []Expectation) {
	var named ds2780.Status
	for item := range strings.SplitSeq(v.Text(), ",") {
		e := Expectation{Name: "flag", Text: tidy(item), low: 1, high: 1}
		name, negated := strings.CutPrefix(strings.ToLower(e.Text), "not ")
		if negated {
			e.low, e.high = 0, 0
		}
		var err error
		e.Flag, err = parseFlag(name)
		if note(v, err); named&e.Flag != 0 {
			v.Errorf("it names %q twice; keep one", name)
		}
		named |= e.Flag
		all = append(all, e)
	}
	return all
}

var shareOfRated = regexp.MustCompile(`(?i)^(.*%)\s*(?:of\s+(?:the\s+)?rated(?:\s+capacity)?)?$`)

func (r *scriptReader) capacity(s string) (float64, error) {
	m := shareOfRated.FindStringSubmatch(s)
	if m == nil {
		return measuredIn(units.ParseCharge, units.MilliAmpHours)(s)
	}
	percent, err := numberOf("%")(m[1])
	if err != nil {
		return 0, err
	}
	rated, err := r.rated()
	return units.MilliAmpHours(rated) * percent / 100, err
}

func measuredIn[T any](parse func(string) (T, error), convert func(T) float64) func(string) (float64, error) {
	return func(s string) (float64, error) {
		x, err := parse(s)
		return convert(x), err
	}
}

// numberOf reads a number that is followed by one of some units, in lower case.
func numberOf(unit ...string) func(string) (float64, error) {
	return func(s string) (float64, error) {
		for _, u := range unit {
			if number, ok := strings.CutSuffix(strings.ToLower(s), u); ok {
				return units.ParseNumber(strings.TrimSpace(number))
			}
		}
		return 0, fmt.Errorf("%q lacks its unit; write a number and %q", s, unit[0])
	}
}

func temperatureRise(s string) (float64, error) {
	if kelvin, err := numberOf("k")(s); err == nil {
		return kelvin, nil
	}
	return measuredIn(units.ParseTemperature, units.Celsius)(s)
}

func unsigned(parse func(string) (float64, error)) func(string) (float64, error) {
	return func(s string) (float64, error) {
		x, err := parse(s)
		if err == nil && x < 0 {
			return 0, fmt.Errorf("%q is negative, and results are judged by their size; write it without a sign", s)
		}
		return x, err
	}
}

var (
	comparison = regexp.MustCompile(`^([<>]\s*=?|≤|≥)\s*(.*)$`)
	interval   = regexp.MustCompile(`(?i)^(.+?)\s*to\s*(.+)$`)
)

// parseCondition returns the closed range of values that meet a condition.
func parseCondition(s string, parse func(string) (float64, error), example string) (low, high float64, err error) {
	if m := comparison.FindStringSubmatch(s); m != nil {
		bound, err := parse(m[2])
		low, high = math.Inf(-1), math.Inf(1)
		switch strings.ReplaceAll(m[1], " ", "") {
		case "<":
			high = math.Nextafter(bound, low)
		case ">":
			low = math.Nextafter(bound, high)
		case "<=", "≤":
			high = bound
		default:
			low = bound
		}
		return low, high, err
	}
	m := interval.FindStringSubmatch(s)
	if m == nil {
		return 0, 0, fmt.Errorf(`%q is not a condition; start with <, <=, > or >=, like %q, or give a range as "A to B"`, s, example)
	}
	from, to := m[1], m[2]
	if high, err = parse(to); err != nil {
		return 0, 0, err
	}
	// In "110 to 130 mAh" the unit serves both numbers.
	if _, err := units.ParseNumber(from); err == nil {
		from += to[strings.LastIndexFunc(to, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsDigit(r) })+1:]
	}
	if low, err = parse(from); err == nil && low > high {
		err = fmt.Errorf("%q runs downwards, so nothing can meet it; put the smaller value first", s)
	}
	return low, high, err
}
