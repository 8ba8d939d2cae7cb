package datalog

import (
	"fmt"
	"unicode"
)

// tail judges the end of a log, where a logger may have been stopped in the
// middle of a line, or have added a summary.
type tail struct {
	// What the rows so far looked like.
	cells    int // in the latest
	shortest int // the fewest characters in any one's last cell

	cutLine    int
	unsureLine int
	foot       tally
	held       error // what is wrong with the foot's first line, should rows follow
}

func (t *tail) learn(cells [][]byte, rowsBefore int) {
	length := len(trim(cells[len(cells)-1]))
	if rowsBefore == 0 || length < t.shortest {
		t.shortest = length
	}
	t.cells = len(cells)
}

// cutShort reports whether the record is a last line that stops early. A cut
// inside the last number leaves a valid one, which only its length gives away.
func (t *tail) cutShort(in *records, width, rowsBefore int) bool {
	// With fewer rows than this, a short number is as likely to be whole.
	const enoughRows = 20
	if !in.unended || rowsBefore == 0 {
		return false
	}
	cells := len(in.cells)
	switch {
	case cells > width && cells >= t.cells:
		return false
	case cells < t.cells, rowsBefore >= enoughRows && len(trim(in.cells[cells-1])) < t.shortest:
		t.cutLine = in.line
		return true
	}
	t.unsureLine = in.line
	return false
}

// hold reports whether a record that is no row may belong to the tail: it is
// cut short, or has words where the time should be.
func (t *tail) hold(in *records, err error, timeAt, width int) bool {
	timed := false
	if timeAt < len(in.cells) {
		cell := unquote(in.cells[timeAt])
		timed = len(cell) > 0 && unicode.IsDigit(rune(cell[0]))
	}
	switch {
	case in.unended && timed:
		t.cutLine = in.line
	case !timed && t.foot.count < maxFootLines:
		t.foot.add(in.line)
	case timed && len(in.cells) < width && t.held == nil:
		t.cutLine = in.line
	default:
		return false
	}
	if t.unsureLine = 0; t.held == nil {
		t.held = err
	}
	return true
}

func (t *tail) notes(notes []string) []string {
	if t.cutLine > 0 {
		notes = append(notes, fmt.Sprintf("Dropped line %d, the last row, which is cut short.", t.cutLine))
	}
	if t.unsureLine > 0 {
		notes = append(notes, fmt.Sprintf("The file stops without ending line %d; its last value was taken to be whole.", t.unsureLine))
	}
	t.foot.note(&notes, "Skipped %s of text below the last row", "line")
	return notes
}
