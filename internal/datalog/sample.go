package datalog

import (
	"slices"
	"strings"
)

// timeForm gives the unit's name for a time that is no plain number.
func timeForm(cell []byte) string {
	if _, ok := parseClock(unquote(cell)); ok {
		return clockUnit.name
	}
	if _, ok := parseStamp(unquote(cell)); ok {
		return stampUnit.name
	}
	return ""
}

// withSample completes the labels with what the first row shows: the form of
// a time, and a unit that stands in a column of its own.
func (h header) withSample(cells [][]byte, s settings) header {
	if h.found() == 0 || !slices.ContainsFunc(cells, isNumber) {
		return header{}
	}
	h.labels, h.sample = slices.Clone(h.labels), make([]string, len(h.labels))
	changed := false
	for i := range min(len(cells), len(h.labels)) {
		h.sample[i] = cellText(cells[i])
		if form := timeForm(cells[i]); form != "" {
			h.labels[i].unit, changed = form, true
		} else if name := h.labels[i].name; i > 0 && (name == "unit" || name == "units") && h.labels[i-1].unit == "" {
			unit := squash(h.sample[i])
			if _, warm := temperature.unit(unit); warm && len(unit) == 1 {
				unit = "deg" + unit
			}
			h.labels[i-1].unit, changed = unit, true
		}
	}
	if changed {
		h.candidates = [quantities][]int{}
		h.match(s)
	}
	return h
}

var summaryKey = whole(`(cycle|step)(index|id|no|number)?`)

// nests gives the nesting of inner, when h is the header of its steps or cycles.
func (h header) nests(inner header) int {
	named := func(l label) bool { return l.text != "" }
	outer, indent := slices.IndexFunc(h.labels, named), slices.IndexFunc(inner.labels, named)
	if outer >= 0 && outer < indent && summaryKey.MatchString(h.labels[outer].name) {
		return indent
	}
	return 0
}

// isSummary reports whether cells are a step's or a cycle's row.
func (h *header) isSummary(cells [][]byte) bool {
	return h.nesting > 0 && !blank(cells[:min(h.nesting, len(cells))])
}

// fromInstrument reports whether the log has the counters and derived columns
// of a cycler or an electronic load. Those leave out only base units.
func (h header) fromInstrument() bool {
	count := 0
	for _, word := range []string{"step", "cyc", "capacity", "energy", "power", "watt", "resistance"} {
		if slices.ContainsFunc(h.labels, func(l label) bool { return strings.Contains(l.name, word) }) {
			count++
		}
	}
	return count >= 2
}

// isConnected reports whether a thermometer's column starts with a real temperature.
func (h header) isConnected(column int) bool {
	if column >= len(h.sample) {
		return false
	}
	x, err := new(numbers).parse([]byte(h.sample[column]), true)
	return err == nil && x > coldestCelsius && x < hottestCelsius
}
