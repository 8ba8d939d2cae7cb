package datalog

import (
	"bytes"
	"math"
)

const secondsPerDay = 86400

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// cutInteger reads the digits at the start of s. digits is 0 if there are none.
func cutInteger(s []byte) (n, digits int, rest []byte) {
	const most = 9 // fit 32 bits
	for digits < len(s) && digits < most && isDigit(s[digits]) {
		n = n*10 + int(s[digits]-'0')
		digits++
	}
	return n, digits, s[digits:]
}

// parseClock reads "26:48:08.842", "1d 02:48:8.8", "1.02:48:08", "2:48:08 PM"
// and "48:08.8" as seconds. "48:08" could be hours or minutes, and is refused.
func parseClock(cell []byte) (float64, bool) {
	seconds, rest, ok := cutClock(cell, false)
	return seconds, ok && len(rest) == 0
}

// cutClock reads a clock at the start of s. afterDate admits hours and minutes alone.
func cutClock(s []byte, afterDate bool) (seconds float64, rest []byte, ok bool) {
	first, digits, s := cutInteger(s)
	if digits == 0 || len(s) == 0 {
		return 0, nil, false
	}
	days := 0
	if s[0] != ':' && !afterDate {
		days = first
		if first, digits, s = cutInteger(bytes.TrimLeft(s, " days,.")); digits == 0 {
			return 0, nil, false
		}
	}
	fields := 1
	for seconds = float64(first); fields < 3 && len(s) > 0 && s[0] == ':'; fields++ {
		var field int
		if field, digits, s = cutInteger(s[1:]); digits == 0 || digits > 2 || field > 60 {
			return 0, nil, false
		}
		seconds = seconds*60 + float64(field)
	}
	hasFraction := len(s) > 1 && (s[0] == '.' || s[0] == ',' || s[0] == ':') && isDigit(s[1])
	switch {
	case fields == 1, fields == 2 && !hasFraction && !afterDate:
		return 0, nil, false
	case hasFraction:
		var fraction int
		fraction, digits, s = cutInteger(s[1:])
		seconds += float64(fraction) / math.Pow10(digits)
		s = bytes.TrimLeft(s, "0123456789")
	case fields == 2:
		seconds *= 60
	}
	if s = bytes.TrimLeft(s, " \u00a0\u202f"); len(s) >= 2 && s[1]|' ' == 'm' && (s[0]|' ' == 'a' || s[0]|' ' == 'p') {
		const half = secondsPerDay / 2
		if seconds = math.Mod(seconds, half); s[0]|' ' == 'p' {
			seconds += half
		}
		s = trim(s[2:])
	}
	return seconds + float64(days)*secondsPerDay, s, true
}
