package budget

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// A file over longScheduleBytes may be more than datalog.ReadTable takes.
const maxScheduleBytes, longScheduleBytes = 96 << 20, 2 << 20

// role is what a column of times holds.
type role int

const (
	startRole role = iota
	endRole
	idleRole
	activeRole
)

// roleWords is in order of precedence: "idle duration" is an idle time.
var roleWords = [...][]string{
	startRole: {"start", "begin"}, endRole: {"end", "stop", "finish"},
	idleRole: {"idle", "sleep", "pause", "rest", "off"}, activeRole: {"duration", "active", "length", "on"},
}

// column has a unit of zero seconds if its heading names none.
type column struct {
	index int
	unit  float64
}

// layout is the two columns that give a task.
type layout struct {
	roles   [2]role
	columns [2]column
}

func layoutOf(header []string) (layout, error) {
	found := map[role]column{}
	for i, heading := range header {
		words, unit := units.SplitHeading(heading)
		r := role(slices.IndexFunc(roleWords[:], func(names []string) bool {
			return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(names, word) })
		}))
		if r < 0 && len(words) > 0 && (words[0] == "time" || words[0] == "t") {
			r = startRole
		}
		if other, twice := found[r]; twice && r >= 0 {
			return layout{}, fmt.Errorf("the columns %q and %q seem to hold the same thing; rename or delete one", header[other.index], heading)
		}
		found[r] = column{i, units.HeadingSeconds(unit)}
	}
	for _, roles := range [][2]role{{startRole, activeRole}, {startRole, endRole}, {activeRole, idleRole}} {
		first, hasFirst := found[roles[0]]
		if second, hasSecond := found[roles[1]]; hasFirst && hasSecond {
			return layout{roles, [2]column{first, second}}, nil
		}
	}
	return layout{}, errors.New("the columns do not give a schedule; name two of them start_s and duration_s, or start_s and end_s, or active_s and idle_s")
}

// builder checks tasks as they are read.
type builder struct {
	layout
	tasks Schedule
	next  float64 // the start after an idle time
}

func (b *builder) add(times [2]float64) error {
	t := Task{times[0], times[1]}
	switch b.roles[1] {
	case endRole:
		t.Seconds -= t.Start
	case idleRole:
		t = Task{b.next, times[0]}
		b.next = t.End() + times[1]
	default:
	}
	switch n := len(b.tasks); {
	case n == MaxTasks:
		return fmt.Errorf("the limit is %d tasks; join several into one, or plan a shorter time", MaxTasks)
	case !(times[0] >= 0 && times[1] >= 0):
		return errors.New("a time is negative; count from when the battery is full")
	case !(t.Seconds >= shortestTask):
		return errors.New("the task takes no time; give it a microsecond or more, or delete the row")
	case t.End() > battery.Longest || b.roles[0] == startRole && n == 0 && t.Start > battery.Longest/4:
		return errors.New("the task lies decades ahead; check the unit, and count from when the battery is full")
	case n > 0 && t.Start < b.tasks.End()-shortestTask:
		return fmt.Errorf("the task starts at %s s, and the one before it ends at %s s; sort the rows by start, and join tasks that overlap",
			units.Number(t.Start, 12), units.Number(b.tasks.End(), 12))
	}
	b.tasks = append(b.tasks, t)
	return nil
}

// readSchedule returns the tasks of a table, and what was assumed in reading it.
func readSchedule(path string) (Schedule, []string, error) {
	data, err := safefile.Read(path, maxScheduleBytes)
	if err != nil {
		return nil, nil, err
	}
	if tasks, plain, err := parsePlain(path, data); plain {
		return tasks, nil, err
	}
	table, err := datalog.ReadTable(path, MaxTasks)
	if err != nil && len(data) > longScheduleBytes {
		return nil, nil, fault.Inputf("%w. A long schedule is read if it is a plain CSV: UTF-8, a header with units in the first line, commas, and decimal points", err)
	} else if err != nil {
		return nil, nil, err
	}
	var b builder
	if b.layout, err = layoutOf(table.Header); err != nil {
		return nil, nil, fault.Inputf("%s: %w", path, err)
	}
	for _, row := range table.Rows {
		var times [2]float64
		for i, c := range b.columns {
			if times[i], err = secondsOf(table, row.Cells[c.index], c.unit); err != nil {
				return nil, nil, fault.Inputf("%s, line %d, column %q: %w", path, row.Line, table.Header[c.index], err)
			}
		}
		if err := b.add(times); err != nil {
			return nil, nil, fault.Inputf("%s, line %d: %w", path, row.Line, err)
		}
	}
	if len(b.tasks) == 0 {
		return nil, nil, fault.Inputf("%s has no tasks; add a row for each", path)
	}
	return b.tasks, table.Assumed, nil
}

func secondsOf(table *datalog.Table, cell string, unit float64) (float64, error) {
	x, err := table.Number(cell)
	switch {
	case err == nil && unit == 0 && x != 0:
		return 0, errors.New("the time has no unit; put one in the heading, as in start_s or Duration (min)")
	case err == nil:
		return x * unit, nil
	}
	d, withUnit := units.ParseDuration(cell)
	if withUnit != nil {
		return 0, cmp.Or(err, withUnit)
	}
	return d.Seconds(), nil
}

// parsePlain reads what programs write: a header with units in the first line, then only
// commas and numbers with decimal points. It holds no cells in memory, so it takes far more
// rows than datalog.ReadTable, to which it leaves any other file.
func parsePlain(path string, data []byte) (tasks Schedule, plain bool, err error) {
	head, rest, _ := bytes.Cut(bytes.TrimPrefix(data, []byte("\uFEFF")), []byte("\n"))
	if len(head) > 1000 {
		return nil, false, nil
	}
	header := strings.Split(string(head), ",")
	var b builder
	if b.layout, err = layoutOf(header); err != nil || b.columns[0].unit == 0 || b.columns[1].unit == 0 {
		return nil, false, nil //nolint:nilerr // the header may be further down
	}
	b.tasks = make(Schedule, 0, min(MaxTasks, bytes.Count(rest, []byte("\n"))+1))
	line := 1
	for row := range bytes.Lines(rest) {
		line++
		if row = bytes.TrimSpace(row); len(row) == 0 {
			continue
		}
		times, ok := b.plainTimes(row, len(header))
		if !ok {
			return nil, false, nil
		}
		if err := b.add(times); err != nil {
			return nil, true, fault.Inputf("%s, line %d: %w", path, line, err)
		}
	}
	return b.tasks, len(b.tasks) > 0, nil
}

func (l layout) plainTimes(row []byte, width int) (times [2]float64, ok bool) {
	if bytes.Count(row, []byte(",")) != width-1 || row[0] == '#' || bytes.IndexByte(row, '"') >= 0 {
		return times, false
	}
	for index := range width {
		var cell []byte
		cell, row, _ = bytes.Cut(row, []byte(","))
		for i, c := range l.columns {
			if c.index != index {
				continue
			}
			x, err := strconv.ParseFloat(string(cell), 64)
			if err != nil || cell[0] > '9' { // nan and inf
				return times, false
			}
			times[i] = x * c.unit
		}
	}
	return times, true
}
