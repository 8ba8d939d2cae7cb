package profiles

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

var errNoEnd = errors.New("it has no end")

var (
	endKeyword = regexp.MustCompile(`(?i)\b(?:or (?:for|until)|or|for|until)\b`)
	endSide    = regexp.MustCompile(`(?i)^(?:(above|over|>=?|≥)|(below|under\b|<=?|≤)) ?`)
	endSOC     = regexp.MustCompile(`(?i)^(?:soc ?)?(.+%)(?: ?soc)?$`)
	// As in "45 C", which is a temperature unless it could be the rate that a current reaches.
	bareC = regexp.MustCompile(`(?i)^[-+]?[\d.,]+ ?C$`)
)

// readEnds reads "for TIME or until X or Y", which starts with a keyword.
func (r *scriptReader) readEnds(step *Step, s string) error {
	if s == "" {
		return errNoEnd
	}
	keywords := endKeyword.FindAllString(s, -1)
	for i, end := range endKeyword.Split(s, -1)[1:] {
		var err error
		switch end = tidy(end); {
		case end == "":
			err = fmt.Errorf("nothing follows %q; finish the sentence", keywords[i])
		case strings.HasSuffix(strings.ToLower(keywords[i]), "for"):
			err = readOneOf(end, "a time", positive(units.ParseDuration, &step.Until.Time))
		default:
			err = r.readEnd(step, end)
		}
		if err != nil {
			return err
		}
	}
	return step.directEnds()
}

func (r *scriptReader) readEnd(step *Step, s string) error {
	u := &step.Until
	if flag, err := parseFlag(s); err == nil || strings.HasSuffix(strings.ToLower(s), "flag") {
		u.Flags |= flag
		return err
	}
	side := Crossing
	if m := endSide.FindStringSubmatch(s); m != nil {
		if s, side = s[len(m[0]):], Falling; m[1] != "" {
			side = Rising
		}
	}
	if m := endSOC.FindStringSubmatch(s); m != nil {
		return readSOC(&u.SOC, m[1], side)
	}
	if bareC.MatchString(s) && step.Action != Hold {
		if step.Power > 0 || step.Resistance > 0 {
			return fmt.Errorf("%q could be a C-rate or a temperature; write it in mA, like C/2, or with °C", s)
		}
		s = s[:len(s)-1] + "°C"
	}
	return readOneOf(s, "a time, voltage, current, charge, energy, percentage, temperature or flag",
		threshold(r.parseCurrent, &u.Current, side), threshold(units.ParseTemperature, &u.Temperature, side),
		positive(units.ParseDuration, &u.Time), positive(units.ParseCharge, &u.Charge),
		positive(units.ParseEnergy, &u.Energy), threshold(units.ParseVoltage, &u.Voltage, side))
}

func threshold[T ~int64](parse func(string) (T, error), t *Threshold[T], side Direction) quantityReader {
	return func(s string) (bool, error) {
		ok, err := positive(parse, &t.Level)(s)
		if err == nil {
			t.Direction = side
		}
		return ok, err
	}
}

func readSOC(t *Threshold[int], s string, side Direction) error {
	percent, err := numberOf("%")(s)
	switch {
	case err != nil:
		return err
	case percent < 0 || percent > 100 || percent != math.Trunc(percent):
		return fmt.Errorf("the gauge never shows %q; give a whole number from 0 to 100 %%", s)
	case t.Direction != Unused:
		return errTwice(s)
	}
	*t = Threshold[int]{int(percent), side}
	return nil
}

// trends says which way a step moves each quantity: Unused if it does not, and
// Crossing if that cannot be known.
func (s *Step) trends() (voltage, current, soc Direction) {
	switch s.Action {
	case Rest:
		return Crossing, Unused, Unused
	case Hold:
		return Unused, Falling, Rising
	case Observe:
		return Crossing, Crossing, Crossing
	case Play:
		switch drawn, _ := s.Pattern.onePass(); {
		case drawn > 0:
			return Falling, Unused, Falling
		case drawn < 0:
			return Rising, Unused, Rising
		}
		return Crossing, Unused, Crossing
	}
	with, against := Falling, Rising
	if s.Action == Charge {
		with, against = Rising, Falling
	}
	switch {
	case s.Resistance > 0:
		current = with
	case s.Power > 0:
		current = against
	}
	return with, current, with
}

// directEnds gives each threshold the direction that the action implies, and
// refuses an end that the action cannot bring about.
func (s *Step) directEnds() error {
	u := &s.Until
	voltage, current, soc := s.trends()
	for _, end := range []struct {
		what  string
		side  *Direction
		trend Direction
	}{{"voltage", &u.Voltage.Direction, voltage}, {"current", &u.Current.Direction, current}, {"state of charge", &u.SOC.Direction, soc}} {
		switch {
		case *end.side == Unused:
		case end.trend == Unused:
			return fmt.Errorf("this end can never come, because the step fixes the %s; end it on something else", end.what)
		case *end.side == Crossing:
			*end.side = end.trend
		case end.trend != Crossing && end.trend != *end.side && s.Action != Play: // a pattern may go both ways
			return fmt.Errorf(`this end can never come, because the %s moves the other way; leave out "above" or "below"`, end.what)
		}
	}
	switch {
	case s.Action == Rest && (u.Charge > 0 || u.Energy > 0):
		return errors.New("this end can never come, because no current flows in a rest; end it on a time")
	case (s.Action == Rest || s.Action == Discharge) && u.Flags&ds2780.CHGTF != 0:
		return errors.New("this end can never come, because only charging sets the full flag; end the step on something else")
	case (s.Action == Charge || s.Action == Hold) && u.Flags&(ds2780.AEF|ds2780.SEF|ds2780.UVF) != 0:
		return errors.New("this end can never come, because only discharging sets that flag; end the step on something else")
	}
	return nil
}
