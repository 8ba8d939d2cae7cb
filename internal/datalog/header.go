package datalog

import (
	"slices"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// header is a line that may name the columns.
type header struct {
	separator      byte
	needs          []quantity // logColumns or loadColumns
	line, lastLine int        // they differ when a row of units follows
	titled         bool
	labels         []label
	// candidates holds, for each quantity, the columns that fit it best.
	candidates [quantities][]int
	hasData    bool     // a row of numbers follows
	sample     []string // that row
	// nesting counts the columns on the left that only the rows of cycles and
	// steps fill, where those stand between the rows of samples.
	nesting int
}

// findHeader tries each separator, and returns the likeliest header. That may
// still lack a column, which is for newLayout to report.
func findHeader(src source, s settings, needs []quantity) (header, error) {
	var best header
	var failure error
	for _, separator := range src.separators() {
		in, err := newRecords(src, separator)
		if err != nil {
			return best, err
		}
		h := searchHeader(in, s, needs)
		if h.hasData {
			return h, nil
		}
		if h.found() > best.found() {
			best = h
		}
		if failure == nil {
			failure = in.err()
		}
	}
	switch {
	case failure != nil:
		return best, failure
	case best.found() == 0 && s.allowLoad:
		return best, fault.Inputf("%s has no header in its first %d lines; a load profile needs the line \"time_s,current_ma\" above its rows, "+
			"and a log one such as \"Time (s),Voltage (V),Current (A)\"", src.name, maxTitleLines)
	case best.found() == 0:
		return best, fault.Inputf("%s has no header in its first %d lines; it needs a line such as \"Time (s),Voltage (V),Current (A)\", "+
			"with commas, semicolons or tabs between the columns, or else give --time-column, --voltage-column and --current-column", src.name, maxTitleLines)
	}
	return best, nil
}

// searchHeader takes the last full header before the first row of numbers,
// since a title may mention time, current and voltage too.
func searchHeader(in *records, s settings, needs []quantity) header {
	var best, previous header
	for first, cells := true, 0; in.next() && in.line <= maxTitleLines+2 && cells < maxTitleCells; first = false {
		cells += len(in.cells)
		if best.isSummary(in.cells) {
			continue
		}
		if h := best.withSample(in.cells, s); h.complete() && h.isData(in.cells) {
			h.hasData = true
			return h
		}
		if mostlyNumbers(in.cells) {
			previous = header{}
			continue
		}
		h := header{separator: in.separator, needs: needs, line: in.line, lastLine: in.line, titled: !first}
		for _, cell := range in.cells {
			h.labels = append(h.labels, parseLabel(cellText(cell), ""))
		}
		if previous.takesUnits(in.cells) {
			h = previous.withUnits(in.cells, in.line)
		}
		h.nesting = previous.nests(h)
		h.match(s)
		if h.complete() || h.found() > best.found() {
			best = h
		}
		previous = h
	}
	return best
}

// takesUnits reports whether cells are a row of units for h. A header such as
// "Seconds,Volts,Amps" is one only under a line as wide as itself.
func (h header) takesUnits(cells [][]byte) bool {
	count := 0
	for i, cell := range cells {
		if i < len(h.labels) && h.labels[i].text != "" && isUnit(squash(cellText(cell))) {
			count++
		}
	}
	return count >= 2
}

func (h header) withUnits(cells [][]byte, line int) header {
	h.labels, h.lastLine = slices.Clone(h.labels), line
	for i := range min(len(cells), len(h.labels)) {
		h.labels[i] = parseLabel(h.labels[i].text, cellText(cells[i]))
	}
	return h
}

// match fills in the candidates. A column that the user named is no candidate
// for anything else.
func (h *header) match(s settings) {
	var named []int
	for q := range quantities {
		h.candidates[q] = h.named(s.columns[q])
		named = append(named, h.candidates[q]...)
	}
	for q := range quantities {
		if s.columns[q] != "" {
			continue
		}
		best := unfit
		for i, l := range h.labels {
			switch r := l.rank(q); {
			case r == unfit || slices.Contains(named, i):
			case r > best:
				best, h.candidates[q] = r, []int{i}
			case r == best:
				h.candidates[q] = append(h.candidates[q], i)
			}
		}
	}
}

// found counts how many of the needed columns h has.
func (h header) found() int {
	count := 0
	for _, q := range h.needs {
		if len(h.candidates[q]) > 0 {
			count++
		}
	}
	return count
}

func (h header) complete() bool { return h.needs != nil && h.found() == len(h.needs) }

// isData reports whether cells hold a number in one of the needed columns.
func (h header) isData(cells [][]byte) bool {
	for _, q := range h.needs {
		if i := h.candidates[q][0]; i < len(cells) && (isNumber(cells[i]) || q == elapsed && timeForm(cells[i]) != "") {
			return true
		}
	}
	return false
}

func mostlyNumbers(cells [][]byte) bool {
	numbers, words := 0, 0
	for _, cell := range cells {
		if isNumber(cell) || timeForm(cell) != "" {
			numbers++
		} else if len(unquote(cell)) > 0 {
			words++
		}
	}
	return numbers > words
}
