package profiles

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Expectation is a condition that a result of the run must meet.
type Expectation struct {
	// Name is the result: "capacity", the charge delivered, in mAh.
	Name string
	// Text is the condition as written, such as ">= 115 mAh".
	Text string

	low, high float64 // both allowed
}

// Holds reports whether a result meets the condition. A NaN meets none.
func (e Expectation) Holds(value float64) bool { return value >= e.low && value <= e.high }

func readExpectations(t *tomlfile.Table, discharges bool) []Expectation {
	v := t.Get("capacity")
	if !v.Present() {
		return nil
	}
	e := Expectation{Name: "capacity", Text: v.Text()}
	var err error
	if e.low, e.high, err = parseCondition(e.Text, milliAmpHours, "115 mAh"); err != nil {
		v.Errorf("%v", err)
	}
	if !discharges {
		v.Errorf("no step discharges the cell, so there is no capacity to judge; add a discharge, or remove this line")
	}
	return []Expectation{e}
}

func milliAmpHours(s string) (float64, error) {
	charge, err := units.ParseCharge(s)
	if charge < 0 {
		return 0, fmt.Errorf("%q is negative; write the charge delivered without a sign", s)
	}
	return units.MilliAmpHours(charge), err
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
		return 0, 0, fmt.Errorf(`%q is not a condition; start with <, <=, > or >=, like ">= %s", or give a range as "A to B"`, s, example)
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
