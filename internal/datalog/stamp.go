package datalog

import (
	"bytes"
	"errors"
	"strings"
	"time"
)

// dateOrder says how to read 01/02/2024.
type dateOrder int

const (
	dayFirst dateOrder = iota
	monthFirst
	dateOrders
)

// stamp is a date with a time of day.
type stamp struct {
	// days counts from 1970 in each order that gives a real date.
	days    [dateOrders]int64
	real    [dateOrders]bool
	seconds float64 // since midnight, in UTC if the stamp has a zone
}

// parseStamp reads "2024-02-01T13:05:09.5+01:00", "01/02/2024 1:05:09 PM",
// "1.2.2024 13:05" and "01-Feb-24 13:05:09".
func parseStamp(s []byte) (st stamp, ok bool) {
	var field, digits [3]int
	named := -1
	for i := range field {
		if field[i], digits[i], s = cutInteger(s); digits[i] == 0 {
			if field[i], s = cutMonth(s); field[i] == 0 || i == 2 {
				return st, false
			}
			named = i
		}
		s = bytes.TrimLeft(s, "-/., T_")
	}
	if st.seconds, s, ok = cutClock(s, true); !ok {
		return st, false
	}
	zone, ok := parseZone(s)
	st.seconds -= zone
	for order := range dateOrders {
		day, month, year := field[0], field[1], field[2]
		switch {
		case digits[0] == 4:
			day, year = year, day
		case named == 0, named < 0 && order == monthFirst:
			day, month = month, day
		}
		if year < 100 {
			year += 2000
		}
		date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
		st.days[order], st.real[order] = date.Unix()/secondsPerDay, month >= 1 && month <= 12 && year < 3000 && date.Day() == day
	}
	return st, ok && (st.real[dayFirst] || st.real[monthFirst])
}

// cutMonth reads a month's English name. It returns 0 if there is none.
func cutMonth(s []byte) (month int, rest []byte) {
	length := 0
	for length < len(s) && s[length]|' ' >= 'a' && s[length]|' ' <= 'z' {
		length++
	}
	for m := time.January; m <= time.December && length >= 3; m++ {
		if name := m.String(); length <= len(name) && strings.EqualFold(name[:length], string(s[:length])) {
			return int(m), s[length:]
		}
	}
	return 0, s
}

// parseZone gives the seconds by which a zone is ahead of UTC.
func parseZone(s []byte) (float64, bool) {
	if len(s) == 0 || string(s) == "Z" || string(s) == "UTC" || string(s) == "GMT" {
		return 0, true
	}
	hours, digits, rest := cutInteger(s[1:])
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if len(rest) > 0 && rest[0] == ':' {
		minutes, _, rest = cutInteger(rest[1:])
	}
	seconds := float64(hours)*3600 + float64(minutes)*60
	if s[0] == '-' {
		seconds = -seconds
	}
	return seconds, (s[0] == '+' || s[0] == '-') && digits > 0 && len(rest) == 0
}

var errDateOrder = errors.New("may have the day or the month first, and the dates above it do not show which; give --date-order day-first or --date-order month-first")

// calendar turns a log's stamps into seconds since the first. Only the days
// between rows matter, so the order may stay open while the date is the same.
type calendar struct {
	ruledOut [dateOrders]bool
	started  bool
	last     stamp
	midnight float64 // of the last stamp
}

func (c *calendar) seconds(cell []byte) (float64, error) {
	st, ok := parseStamp(cell)
	out := c.ruledOut
	var passed [dateOrders]int64
	for order := range dateOrders {
		out[order] = out[order] || !st.real[order]
		passed[order] = st.days[order] - c.last.days[order]
	}
	switch d, m := passed[dayFirst], passed[monthFirst]; {
	case !ok || out[dayFirst] && out[monthFirst]:
		return 0, errNotClock
	case !c.started:
		c.started, c.midnight, passed = true, -st.seconds, [dateOrders]int64{}
	case out[dayFirst] || out[monthFirst] || d == m:
	// A log runs on past midnight: it does not go back, or skip a month to the hour.
	case d == 1, m < 0:
		out[monthFirst] = true
	case m == 1, d < 0:
		out[dayFirst] = true
	default:
		return 0, errDateOrder
	}
	order := dayFirst
	if out[dayFirst] {
		order = monthFirst
	}
	c.ruledOut, c.last = out, st
	c.midnight += float64(passed[order]) * secondsPerDay
	return c.midnight + st.seconds, nil
}
