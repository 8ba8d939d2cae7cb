package profiles

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// quantityReader stores s if it is of one dimension, which ok reports.
type quantityReader func(s string) (ok bool, err error)

func positive[T ~int64](parse func(string) (T, error), field *T) quantityReader {
	return func(s string) (bool, error) {
		x, err := parse(s)
		switch {
		case err != nil:
			return errors.Is(err, ErrNoCell) || errors.Is(err, errReported), err
		case x <= 0:
			return true, fmt.Errorf("%q must be above zero; the verb gives the direction, so write no sign", s)
		case *field != 0:
			return true, errTwice(s)
		}
		*field = x
		return true, nil
	}
}

func errTwice(s string) error { return fmt.Errorf("%q is the second end of its kind; keep one", s) }

// readOneOf gives s to the first reader of its dimension. what names them all.
func readOneOf(s, what string, readers ...quantityReader) error {
	var errs []error
	for _, read := range readers {
		ok, err := read(s)
		if ok {
			return err
		}
		errs = append(errs, err)
	}
	// If the parsers say the same, the fault is in the number, not the unit.
	if last := len(errs) - 1; last == 0 || errs[last].Error() == errs[last-1].Error() {
		return errs[last]
	}
	return fmt.Errorf("%q is not understood; give %s, with its unit", s, what)
}

var cRate = regexp.MustCompile(`(?i)^([-+]?[\d.,]+)?\s*C(?:\s*/\s*([\d.,]+))?$`)

// parseCurrent reads a current, or a C-rate such as "0.5C" or "C/2".
func (r *scriptReader) parseCurrent(s string) (physic.ElectricCurrent, error) {
	const fastest = 1000
	m := cRate.FindStringSubmatch(strings.TrimSpace(s))
	if m == nil {
		return units.ParseCurrent(s)
	}
	ratio := [2]float64{1, 1}
	for i, number := range m[1:] {
		if number == "" {
			continue
		}
		var err error
		if ratio[i], err = units.ParseNumber(number); err != nil {
			return 0, err
		}
	}
	rate := ratio[0] / ratio[1]
	if ratio[1] == 0 || max(rate, -rate) > fastest {
		return 0, fmt.Errorf(`%q is no usable C-rate; write it like "C/2" or "0.5C"`, s)
	}
	rated, err := r.rated()
	return units.FromAmps(units.MilliAmpHours(rated) / 1000 * rate), err
}

func parseTimes(s string) (int, error) {
	n, err := strconv.ParseInt(s, 10, 32)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("%q is not a count; write a whole number from 1 to 2000000000, in digits only", s)
	}
	return int(n), nil
}

var flagNames = map[string]ds2780.Status{
	"full": ds2780.CHGTF, "chgtf": ds2780.CHGTF,
	"active empty": ds2780.AEF, "empty": ds2780.AEF, "aef": ds2780.AEF,
	"standby empty": ds2780.SEF, "sef": ds2780.SEF,
	"learn": ds2780.LEARNF, "learning": ds2780.LEARNF, "learnf": ds2780.LEARNF,
	"undervoltage": ds2780.UVF, "uvf": ds2780.UVF,
	"power on reset": ds2780.PORF, "power on": ds2780.PORF, "power up": ds2780.PORF, "porf": ds2780.PORF,
}

func parseFlag(s string) (ds2780.Status, error) {
	name := strings.NewReplacer("-", " ", "_", " ").Replace(strings.ToLower(s))
	name = strings.TrimSuffix(strings.TrimPrefix(name, "the "), " flag")
	if flag, ok := flagNames[name]; ok {
		return flag, nil
	}
	if near, ok := text.Nearest(name, slices.Sorted(maps.Keys(flagNames))); ok {
		return 0, fmt.Errorf("%q is not a flag; did you mean %s?", name, near)
	}
	return 0, fmt.Errorf("%q is not a flag; use full, active empty, standby empty, learn, undervoltage or power-on reset", name)
}
