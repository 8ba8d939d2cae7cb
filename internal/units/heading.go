package units

import (
	"strings"
	"unicode"
)

// SplitHeading parts a column's heading, such as "current_ma" or "Load current (mA)",
// into its words in lower case and its last word as written, which may be a unit.
func SplitHeading(heading string) (words []string, unit string) {
	written := strings.FieldsFunc(heading, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for _, word := range written {
		words, unit = append(words, strings.ToLower(word)), word
	}
	return words, unit
}

// HeadingSeconds returns the seconds in a heading's unit, or zero if that is no unit of time.
func HeadingSeconds(unit string) float64 {
	if unit = tidy(unit); unit == "m" { // as likely metres
		return 0
	}
	return duration.units[unit]
}
