package datalog

import (
	"bytes"
	"fmt"
	"math"

	"github.com/gaugebench/gaugebench/internal/units"
)

// What a battery can show. A larger value is an instrument's code for "out of
// range", such as 9.9E37, or a column in another unit than it states.
var largest = [quantities]float64{elapsed: 1e11, voltage: 1500, current: 1e5, temperature: math.Inf(1), stepClock: 1e11}

// Past these, a column that states no unit is as likely to be in mV or mA.
var largestAssumed = [quantities]float64{elapsed: 1e10, voltage: 100, current: 100, temperature: math.Inf(1)}

// Outside this range a thermometer is unplugged, and reads -127 or -2500.
const coldestCelsius, hottestCelsius = -100, 500

// rows is one reading of a log, with the current's sign as in the file.
type rows struct {
	*layout
	in       *records
	numbers  numbers
	tail     tail
	calendar calendar
	timeline timeline
	states   stateReader

	row         Row
	stepSeconds float64 // NaN when the log has no step clock
	extras      []float64
	count       int
	simulated   bool
	err         error

	untimed, zeroTimed, remarks, unplugged tally
}

func newRows(src source, l *layout, s settings) (*rows, error) {
	in, err := newRecords(src, l.separator)
	if err != nil {
		return nil, err
	}
	given := s.decimal != 0
	return &rows{
		layout:   l,
		in:       in,
		numbers:  numbers{mark: s.decimal, given: given, proved: given},
		calendar: calendar{ruledOut: s.ruledOut},
		extras:   make([]float64, len(l.extra)),
	}, nil
}

func (r *rows) next() bool {
	for r.err == nil && r.in.next() {
		if r.in.line <= r.lastLine || r.isSummary(r.in.cells) {
			continue
		}
		if !r.isLoad() && r.tail.cutShort(r.in, r.width, r.count) {
			continue
		}
		var values [quantities]float64
		if err := r.parse(&values); err != nil {
			r.reject(err)
			continue
		}
		if r.tail.held != nil {
			r.err = r.tail.held
			break
		}
		if r.err = r.checkLoadRow(&values); r.err == nil && r.accept(&values) {
			return true
		}
	}
	if r.err == nil {
		r.err = r.in.err()
	}
	return false
}

func (r *rows) errorf(format string, a ...any) error {
	return r.in.source.errorf(r.in.line, format, a...)
}

func (r *rows) cellError(column int, problem error) error {
	return r.errorf("%s in column %s %v", quote(cellText(r.in.cells[column])), quote(r.labels[column].text), problem)
}

// parse converts the cells of the current record.
func (r *rows) parse(values *[quantities]float64) (err error) {
	cells := r.in.cells
	if len(cells) < r.width || r.overflows(cells) {
		return r.errorf("the row has %s where the header has %d; correct the row or delete it, and check that no number holds the separator",
			plural(len(cells), "cell"), len(r.labels))
	}
	for q := range quantities {
		values[q] = math.NaN()
		at, unit := r.at[q], &r.units[q]
		if at == absent {
			continue
		}
		x, plain := 0.0, r.numbers.proved && unit.form == numberForm
		if plain {
			x, plain = parsePlain(cells[at], r.numbers.mark)
		}
		if !plain {
			if x, err = r.parseCell(cells[at], q); err != nil {
				return r.cellError(at, err)
			}
		}
		if values[q] = unit.convert(x); math.Abs(values[q]) > largest[q] {
			return r.cellError(at, fmt.Errorf("is too large for a battery's %s in %s; correct the unit in the header, or empty the cell", q, unit.name))
		}
		if r.assumed[q] && math.Abs(x) > largestAssumed[q] {
			return r.cellError(at, fmt.Errorf("is too large to be taken for %s unasked; give --%s-unit with %s", unit.name, q, q.unitNames()))
		}
	}
	for i, at := range r.extra {
		r.extras[i] = math.NaN()
		if at == absent {
			continue
		}
		if r.extras[i], err = r.numbers.parse(cells[at], false); err != nil {
			return r.cellError(at, err)
		}
	}
	return nil
}

func (r *rows) parseCell(cell []byte, q quantity) (float64, error) {
	unit := &r.units[q]
	if unit.form == numberForm {
		return r.numbers.parse(cell, q == voltage && unit.per == 1)
	}
	switch cell = unquote(cell); {
	case len(cell) == 0:
		return math.NaN(), nil
	case unit.form == stampForm:
		return r.calendar.seconds(cell)
	}
	if seconds, ok := parseClock(cell); ok {
		return seconds, nil
	}
	return 0, errNotClock
}

// overflows tells a row whose numbers were split or shifted from one with a
// remark typed beside it.
func (r *rows) overflows(cells [][]byte) bool {
	beyond := len(r.labels)
	return len(cells) > beyond && len(cells[beyond]) > 0 && isNumber(cells[beyond])
}

// reject deals with a record that is no row. It may be a remark, or part of
// the log's tail, which is an error only if rows follow it.
func (r *rows) reject(err error) {
	cells := r.in.cells
	switch {
	case r.repeatsHeader(cells), bytes.HasPrefix(unquote(cells[0]), []byte("#")) && !r.isData(cells):
		r.remarks.add(r.in.line)
	case r.count == 0 || r.isLoad() && r.isData(cells) || !r.tail.hold(r.in, err, r.at[elapsed], r.width):
		if r.err = err; r.tail.held != nil {
			r.err = r.tail.held
		}
	}
}

func (r *rows) repeatsHeader(cells [][]byte) bool {
	for _, q := range r.needs {
		if at := r.at[q]; at >= len(cells) || !r.label(q).is(cellText(cells[at])) {
			return false
		}
	}
	return true
}

// accept makes values the current row, if their time allows it.
func (r *rows) accept(values *[quantities]float64) bool {
	seconds, celsius := values[elapsed], values[temperature]
	if r.mayRestart {
		seconds = r.joinUp(seconds, &values[stepClock])
	}
	if r.stateAt != absent {
		values[current] = r.applyState(values[current])
	}
	switch {
	case r.err != nil:
		return false
	case math.IsNaN(seconds):
		r.untimed.add(r.in.line)
		return false
	case r.count == 0 || seconds >= r.row.Seconds:
	case values[elapsed] == 0 && !r.isLoad():
		// Some loggers stamp 0 on the first row of each step. A clock that has
		// really restarted is caught at the next row.
		r.zeroTimed.add(r.in.line)
		return false
	default:
		const digits = 12
		r.err = r.errorf("the time goes back from %s s to %s s; sort the rows by time, split the log here, or give --time-column a column that counts from the start of the test",
			units.Number(r.row.Seconds, digits), units.Number(seconds, digits))
		return false
	}
	if celsius < coldestCelsius || celsius > hottestCelsius {
		celsius = math.NaN()
		r.unplugged.add(r.in.line)
	}
	if r.origin != absent && !r.simulated {
		r.simulated = bytes.EqualFold(unquote(r.in.cells[r.origin]), []byte("simulated"))
	}
	r.row = Row{Line: r.in.line, Seconds: seconds, Volts: values[voltage], Amps: values[current], Celsius: celsius}
	r.stepSeconds = values[stepClock]
	r.tail.learn(r.in.cells, r.count)
	r.count++
	return true
}

// dropped says what this reading left out.
func (r *rows) dropped() []string {
	var notes []string
	r.zeroTimed.note(&notes, "Dropped %s whose time is 0 in the middle of the log", "row")
	r.timeline.restarts.note(&notes, "Joined up the time at %s where it starts again", "step")
	r.timeline.midnights.note(&notes, "The time was taken to be the time of day, and to pass %s", "midnight")
	r.untimed.note(&notes, "Dropped %s with no time", "row")
	r.remarks.note(&notes, "Skipped %s holding a comment or the header again", "line")
	r.unplugged.note(&notes, "Left out %s that no connected thermometer would give", "temperature")
	return r.tail.notes(notes)
}

// tally counts lines of one kind, so that notes do not grow with the file.
type tally struct{ count, first int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.first = line
	}
}

// note appends a sentence if there is anything to say. format takes the count with its noun.
func (t tally) note(notes *[]string, format, noun string) {
	place := "line"
	if t.count > 1 {
		place = "the first on line"
	}
	if t.count > 0 {
		*notes = append(*notes, fmt.Sprintf(format+" (%s %d).", plural(t.count, noun), place, t.first))
	}
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
