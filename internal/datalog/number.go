package datalog

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	errNotNumber = errors.New("is not a number; correct the cell or empty it")
	errNotClock  = errors.New("is not a time like those above it; correct the cell or delete the row")
	errOtherMark = errors.New("does not have the log's decimal mark; correct the cell, or give --decimal point or --decimal comma if the other mark separates thousands")
)

// numbers reads the numbers of one log, which share a decimal mark.
type numbers struct {
	mark byte // 0 until a number shows one
	// given is set when the user named the mark. Only then is "1,500" in a log
	// with decimal points trusted to be 1500.
	given bool
	// proved is set once the mark is seen where it cannot separate thousands.
	proved bool
}

// parse returns NaN for a missing value. small says that the column's values
// are known to lie under a thousand.
func (n *numbers) parse(cell []byte, small bool) (float64, error) {
	cell = unquote(cell)
	if len(cell) == 0 {
		return math.NaN(), nil
	}
	x, mark, ok := parseSimple(cell)
	if ok && (mark == 0 || mark == n.mark && n.proved) {
		return x, nil
	}
	if ok && (n.mark == 0 || mark == n.mark) {
		n.mark, n.proved = mark, small || !thousands[mark].Match(bytes.TrimLeft(cell, "+-"))
		return x, nil
	}
	return n.parseUnusual(cellText(cell))
}

// exactDigits and their power of ten are exact in a float64, so one division rounds correctly.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parsePlain is the fast path, for a few digits with at most a minus and the given mark.
func parsePlain(cell []byte, mark byte) (x float64, ok bool) {
	negative := len(cell) > 0 && cell[0] == '-'
	if negative {
		cell = cell[1:]
	}
	if len(cell) == 0 || len(cell) > exactDigits {
		return 0, false
	}
	var mantissa int64
	decimals := 0
	for i, c := range cell {
		if digit := c - '0'; digit <= 9 {
			mantissa = mantissa*10 + int64(digit)
		} else if c != mark || decimals > 0 || i == len(cell)-1 {
			return 0, false
		} else {
			decimals = len(cell) - 1 - i
		}
	}
	if x = float64(mantissa) / powersOfTen[decimals]; negative {
		x = -x
	}
	return x, true
}

// parseSimple reads digits with at most a sign, either mark and an exponent.
func parseSimple(cell []byte) (x float64, mark byte, ok bool) {
	exponent := false
	for i, c := range cell {
		switch {
		case c >= '0' && c <= '9':
		case (c == '.' || c == ',') && mark == 0:
			mark = c
		case c == 'e' || c == 'E':
			exponent = true
		case (c == '-' || c == '+') && (i == 0 || exponent):
		default:
			return 0, 0, false
		}
	}
	if x, ok := parsePlain(cell, mark); ok {
		return x, mark, true
	}
	if mark == ',' {
		cell = bytes.Replace(cell, []byte(","), []byte("."), 1)
	}
	x, err := strconv.ParseFloat(string(cell), 64)
	return x, mark, err == nil
}

// thousands matches a whole number in groups of three, by the separator.
var thousands = map[byte]*regexp.Regexp{
	'.': whole(`[1-9]\d{0,2}(\.\d{3})+`),
	',': whole(`[1-9]\d{0,2}(,\d{3})+`),
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")
	// grouped captures the sign, the whole part, its separator and the fraction.
	grouped = regexp.MustCompile(`^([+-]?)([1-9]\d{0,2}(?:([., ])\d{3})+)([.,]\d+)?$`)
)

// parseUnusual reads what spreadsheets and people make of numbers.
func (n *numbers) parseUnusual(s string) (float64, error) {
	switch strings.ToLower(s) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—":
		return math.NaN(), nil
	}
	s = strings.TrimSpace(typography.Replace(s))
	_, mark, simple := parseSimple([]byte(s))
	if parts := grouped.FindStringSubmatch(s); parts != nil && (!simple || n.given && mark != n.mark) {
		sign, integer, separator, fraction := parts[1], parts[2], parts[3], parts[4]
		if separator[0] == n.mark || strings.HasPrefix(fraction, separator) {
			return 0, errOtherMark
		}
		integer = strings.ReplaceAll(integer, separator, "")
		if strings.ContainsAny(integer, "., ") {
			return 0, errNotNumber
		}
		s = sign + integer + fraction
	}
	_, mark, simple = parseSimple([]byte(s))
	switch {
	case !simple:
		return 0, errNotNumber
	case mark != 0 && n.mark != 0 && mark != n.mark:
		return 0, errOtherMark
	}
	return n.parse([]byte(s), false)
}

// isNumber reports whether cell is a number with either decimal mark.
func isNumber(cell []byte) bool {
	x, err := new(numbers).parse(cell, true)
	return err == nil && !math.IsNaN(x)
}
