package datalog

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
)

// absent is the position of a column that the log lacks.
const absent = -1

const titleNote = "The header is on line %d; the lines above it were skipped."

// layout says where in a row each value is, and in what unit.
type layout struct {
	header
	at              [quantities]int
	units           [quantities]unit
	assumed         [quantities]bool // the unit is neither stated nor given
	extra           []int
	origin          int
	stateAt, stepAt int
	// unsigned is set once a reading has shown that only the state tells charge from discharge.
	unsigned bool
	// The time may start again with each step, and is known to if it is stepTimed.
	mayRestart, stepTimed bool
	// width is how many cells a row needs to hold every column that is read.
	width int
	// standard is set for Battery Data Format, which fixes the sign.
	standard bool
	notes    []string
}

func newLayout(src source, s settings) (*layout, error) {
	h, err := findHeader(src, s, logColumns)
	if err == nil && s.allowLoad && s.columns[voltage] == "" && len(h.candidates[voltage]) == 0 {
		h, err = findHeader(src, s, loadColumns)
	}
	if err != nil {
		return nil, err
	}
	l := &layout{header: h, origin: h.position("Origin"), standard: true}
	if h.titled {
		l.notef(titleNote, h.line)
	}
	for q := range quantities {
		if err := l.place(q, s); err != nil {
			return nil, src.errorf(h.line, "%v", err)
		}
	}
	for q := range quantities {
		if err := l.settleUnit(q, s); err != nil {
			return nil, src.errorf(h.line, "%v", err)
		}
	}
	for _, q := range l.needs {
		l.standard = l.standard && l.label(q).rank(q) == standard
	}
	for _, name := range s.extra {
		l.extra = append(l.extra, h.position(name))
	}
	l.placeState()
	l.placeSteps()
	if l.nesting > 0 {
		l.notef("The rows that sum up a step or a cycle were skipped.")
	}
	l.width = 1 + slices.Max(slices.Concat(l.at[:], l.extra, []int{l.origin, l.stateAt, l.stepAt}))
	return l, nil
}

func (l *layout) label(q quantity) label { return l.labels[l.at[q]] }

func (l *layout) notef(format string, a ...any) { l.notes = append(l.notes, fmt.Sprintf(format, a...)) }

// place picks q's column from the candidates.
func (l *layout) place(q quantity, s settings) error {
	l.at[q] = absent
	candidates, asked, optional := l.candidates[q], s.columns[q], !slices.Contains(l.needs, q)
	switch {
	case optional && (strings.EqualFold(asked, "none") || len(candidates) == 0 && asked == ""):
		return nil
	case len(candidates) == 0 && asked != "":
		return fmt.Errorf("--%s-column is %s, but there is no such column; %s", q, quote(asked), l.suggest(asked))
	case len(candidates) == 0:
		return fmt.Errorf("no column holds the %s; the columns are %s; name it with --%[1]s-column", q, l.list(nil))
	case len(candidates) > 1 && !optional:
		return fmt.Errorf("the %s could be in any of %s; give the header or the number of the right one with --%[1]s-column", q, l.list(candidates))
	}
	at := candidates[0]
	if q == temperature {
		at = candidates[max(0, slices.IndexFunc(candidates, l.isConnected))]
	}
	if other := slices.Index(l.at[:q], at); other >= 0 {
		if optional && asked == "" {
			return nil
		}
		return fmt.Errorf("column %s cannot hold both the %s and the %s; check --%[2]s-column and --%[3]s-column", quote(l.labels[at].text), quantity(other), q)
	}
	l.at[q] = at
	if asked == "" && q != stepClock && (len(candidates) > 1 || l.label(q).rank(q) <= byUnit) {
		l.notef("The %s was taken from column %s; --%[1]s-column picks another.", q, quote(l.label(q).text))
	}
	return nil
}

// settleUnit lets the header win over a flag, because one flag serves all the
// logs of a command.
func (l *layout) settleUnit(q quantity, s settings) error {
	if l.at[q] == absent {
		return nil
	}
	column, given := quote(l.label(q).text), s.units[q]
	stated, known := q.unit(l.label(q).unit)
	switch {
	case known:
		l.units[q] = stated
		if stated.form == stampForm {
			l.notef("Times count from the first row's date and time.")
		} else if given.name != "" && given.name != stated.name {
			l.notef("Column %s states its unit, so --%s-unit was not applied.", column, q)
		}
	case given.name != "":
		l.units[q] = given
	case l.assumeBaseUnit(q):
	case q == stepClock:
		l.at[q], l.units[q] = l.stepClockLikeTime()
	case q == temperature && s.columns[q] == "":
		l.at[q] = absent
		l.notef("Column %s was left out, as it states no known unit; --temperature-unit gives it one.", column)
	default:
		return fmt.Errorf("column %s states no known unit of %s; give --%[2]s-unit with %s", column, q, q.unitNames())
	}
	return nil
}

// assumeBaseUnit settles an instrument's column that states no unit, where
// nothing speaks against the base unit.
func (l *layout) assumeBaseUnit(q quantity) bool {
	stated := func(q quantity) bool { return l.label(q).unit != "" }
	switch {
	case q == stepClock, l.isLoad(), !l.fromInstrument():
		return false
	case q == temperature:
	case stated(q), stated(voltage), stated(current):
		return false
	}
	l.units[q], l.assumed[q] = unitsOf[q][0], true
	l.notef("Column %s states no unit, and was taken to be in %s; --%s-unit gives another.", quote(l.label(q).text), l.units[q].name, q)
	return true
}

// stepClockLikeTime lends the time's unit to a step clock when neither states one.
func (l *layout) stepClockLikeTime() (int, unit) {
	if l.label(stepClock).unit == "" && l.label(elapsed).unit == "" {
		return l.at[stepClock], l.units[elapsed]
	}
	return absent, unit{}
}

// position finds a column by its header.
func (h header) position(name string) int {
	return slices.IndexFunc(h.labels, func(l label) bool { return l.is(name) })
}

// named finds the columns that a flag's value may mean, reading it strictly first.
func (h header) named(asked string) []int {
	if asked == "" {
		return nil
	}
	if n, err := strconv.Atoi(asked); err == nil && n >= 1 && n <= len(h.labels) {
		return []int{n - 1}
	}
	loose := squash(asked)
	var exact, near []int
	for i, l := range h.labels {
		if l.is(asked) {
			exact = append(exact, i)
		} else if loose != "" && (loose == l.name || loose == l.name+l.unit) {
			near = append(near, i)
		}
	}
	if exact != nil {
		return exact
	}
	return near
}

func (h header) suggest(asked string) string {
	var texts []string
	for _, l := range h.labels {
		texts = append(texts, l.text)
	}
	if near, ok := text.Nearest(asked, texts); ok {
		return "did you mean " + quote(near) + "?"
	}
	return "give one of " + h.list(nil)
}

// list names the given columns with their numbers, or all of them for nil.
func (h header) list(columns []int) string {
	const most = 12
	var names []string
	for i, l := range h.labels {
		if l.text != "" && (columns == nil || slices.Contains(columns, i)) {
			names = append(names, fmt.Sprintf("%d %s", i+1, quote(l.text)))
		}
	}
	if len(names) > most {
		names = append(names[:most], "…")
	}
	return strings.Join(names, ", ")
}
