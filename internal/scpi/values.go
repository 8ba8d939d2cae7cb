package scpi

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Format writes a number for a command: with a point, and no exponent.
func Format(x float64) string { return strconv.FormatFloat(math.Round(x*1e9)/1e9, 'f', -1, 64) }

// Parse reads one number from the answer to a query.
func (c *Conn) Parse(query, answer string) (float64, error) {
	// An overload is 9.9e37. Far less is no reading either, and would overflow a quantity.
	const overload, notMeasured = 1e6, 9.905e37
	x, err := strconv.ParseFloat(strings.TrimSpace(answer), 64)
	switch {
	case err != nil || math.IsNaN(x) || strings.ContainsAny(answer, "xX_"):
		c.lost = true // it may be the answer to something else
		return 0, c.Errorf("it answered %q with %.60q, which is not a number", query, answer)
	case x > notMeasured && !math.IsInf(x, 0):
		return 0, c.Errorf("it did not measure what %q asks for", query)
	case math.Abs(x) > overload:
		return 0, c.Errorf("its input is overloaded; check the leads, and that the current suits the instrument")
	}
	return x, nil
}

// Number asks for one number.
func (c *Conn) Number(ctx context.Context, query string) (float64, error) {
	answer, err := c.Query(ctx, query)
	if err != nil {
		return 0, err
	}
	return c.Parse(query, answer)
}

// Reading is Number for a measurement, which StrayZero applies to. A run of
// them needs no resynchronising, since a reading is never a bare "0".
func (c *Conn) Reading(ctx context.Context, query string) (float64, error) {
	if !c.StrayZero {
		return c.Number(ctx, query)
	}
	if c.lost {
		if err := c.resynchronise(ctx); err != nil {
			return 0, err
		}
	}
	c.stray = true
	answer, err := c.exchange(ctx, query)
	if err != nil {
		return 0, err
	}
	if strings.HasPrefix(answer, "0-") { // a stray zero that had no line end
		answer = answer[1:]
	}
	return c.Parse(query, answer)
}

// Bool asks for 0, 1, OFF or ON.
func (c *Conn) Bool(ctx context.Context, query string) (bool, error) {
	answer, err := c.Query(ctx, query)
	on := sameWord(answer, "ON")
	if err == nil && !on && !sameWord(answer, "OFF") {
		c.lost = true
		err = c.Errorf("it answered %q with %.60q, which is neither on nor off", query, answer)
	}
	return on, err
}

func sameWord(answer, word string) bool {
	plain := func(s string) string {
		switch s = strings.ToUpper(strings.Trim(s, `"'+ `)); s {
		case "1":
			return "ON"
		case "0":
			return "OFF"
		}
		return s
	}
	return plain(answer) == plain(word)
}

// Setting is a command, and the query that proves that it was taken.
type Setting struct {
	Command, Query string
	// Took judges the answer. It is nil for a command that cannot be read back.
	Took func(answer string) bool
}

// Do is a command that cannot be read back.
func Do(command string) Setting { return Setting{Command: command} }

// Value sets header to x, which must read back within a tolerance.
func Value(header string, x, tolerance float64) Setting {
	return Setting{header + " " + Format(x), header + "?", func(answer string) bool {
		got, err := strconv.ParseFloat(answer, 64)
		return err == nil && math.Abs(got-x) <= tolerance
	}}
}

// Word sets header to a word, which must read back as itself or as one of also.
// ON is the same as 1, and OFF as 0.
func Word(header, word string, also ...string) Setting {
	return Setting{header + " " + word, header + "?", func(answer string) bool {
		return sameWord(answer, word) || slices.ContainsFunc(also, func(w string) bool { return sameWord(answer, w) })
	}}
}

// Switch sets header to ON or OFF.
func Switch(header string, on bool) Setting {
	if on {
		return Word(header, "ON")
	}
	return Word(header, "OFF")
}

// Apply makes settings in order, each read back and sent again if it was
// dropped. Then it requires the error queue to be empty.
func (c *Conn) Apply(ctx context.Context, settings ...Setting) error {
	for _, s := range settings {
		if err := c.Set(ctx, s); err != nil {
			return err
		}
	}
	return c.CheckErrors(ctx)
}

// Set makes one setting and reads it back. It leaves the error queue alone.
func (c *Conn) Set(ctx context.Context, s Setting) error {
	const tries = 3
	var answer string
	for range tries {
		err := c.Send(ctx, s.Command)
		if err != nil || s.Took == nil {
			return err
		}
		if answer, err = c.Query(ctx, s.Query); err != nil || s.Took(answer) {
			return err
		}
	}
	if err := c.CheckErrors(ctx); err != nil {
		return err
	}
	return c.Errorf("it did not take %q: it reads back %.60q; check that its panel is not locked or in a menu", s.Command, answer)
}

// CheckErrors empties the error queue, and reports what was in it.
func (c *Conn) CheckErrors(ctx context.Context) error {
	const longestQueue = 32
	var entries []string
	for i := 0; i < longestQueue && !c.NoErrorQueue; i++ {
		entry, err := c.Query(ctx, "SYST:ERR?")
		if err != nil {
			return err
		}
		code, err := errorCode(entry)
		if err == nil && code == 0 {
			break
		}
		// These two tell of a reply that was given up, which has been reported already.
		if code != queryInterrupted && code != queryUnterminated {
			entries = append(entries, entry)
		}
	}
	if entries != nil {
		return c.Errorf("the instrument reports %.200s; check that the station names the right driver", strings.Join(slices.Compact(entries), "; "))
	}
	return nil
}

const queryInterrupted, queryUnterminated = -410, -420

// errorCode reads the number that begins an entry such as -113,"Undefined header".
func errorCode(entry string) (int, error) {
	if end := strings.IndexAny(entry, ", "); end >= 0 {
		entry = entry[:end]
	}
	return strconv.Atoi(entry)
}
