package datalog

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// maxTableBytes bounds the cells of a table, which is held in memory.
const maxTableBytes = 16 << 20

// Table is a small table that is not a log. Its cells may be text.
type Table struct {
	Path    string
	Header  []string
	Rows    []TableRow // without blank rows and # comments
	Assumed []string   // a sentence each, safe to print

	numbers numbers
}

// TableRow has a cell for each column of the header, trimmed and unquoted.
type TableRow struct {
	Line  int // in the file or sheet, from 1
	Cells []string
}

// ReadTable reads a text table, or the first filled sheet of a workbook, and
// refuses one with more than maxRows rows. Every error is of kind fault.Input.
func ReadTable(path string, maxRows int) (*Table, error) {
	sheets, file, err := openSheets(path, min(maxRows, maxSheetRows)+maxTitleLines)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	src := sheets[0]
	head, err := findTableHead(src)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: path, Header: head.cells}
	if len(sheets) > 1 {
		t.Assumed = append(t.Assumed, fmt.Sprintf("Sheet %s, the first, was read.", quote(src.sheet)))
	}
	if head.titled {
		t.Assumed = append(t.Assumed, fmt.Sprintf(titleNote, head.line))
	}
	if err := t.readRows(src, head, maxRows); err != nil {
		return nil, err
	}
	return t, nil
}

// PeekHeader returns the header that ReadTable would find, or nil.
func PeekHeader(path string) []string {
	sheets, file, err := openSheets(path, maxTitleLines)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := findTableHead(sheets[0]) // it has no cells on an error
	return head.cells[head.indent:]
}

// Number reads a cell with the table's decimal mark. An empty cell is an
// error. The error quotes the cell, and the caller adds the place.
func (t *Table) Number(cell string) (float64, error) {
	n := t.numbers
	x, err := n.parse([]byte(cell), false)
	switch {
	case err == nil && n.mark == ',' && !n.proved && strings.Contains(cell, ","):
		return 0, fault.Inputf("%s may have a decimal comma or a thousands separator; write it with no separator, or with more or fewer than three decimals", quote(cell))
	case err == nil && !math.IsNaN(x):
		return x, nil
	case errors.Is(err, errOtherMark):
		return 0, fault.Inputf("%s does not have the decimal mark of the table's other numbers; use one mark, and no thousands separator", quote(cell))
	}
	return 0, fault.Inputf("%s is not a number", quote(cell))
}

func (t *Table) readRows(src source, head tableHead, maxRows int) error {
	in, err := newRecords(src, head.separator)
	if err != nil {
		return err
	}
	for size := 0; in.next(); {
		cells := filledCells(in.cells)
		if in.line <= head.line || isComment(cells) {
			continue
		}
		if len(cells) > len(t.Header) {
			return src.errorf(in.line, "the row has %s where the header has %d; give each column a header, and put quotes around a cell that holds the separator",
				plural(len(cells), "cell"), len(t.Header))
		}
		cells = append(cells, make([]string, len(t.Header)-len(cells))...)[head.indent:]
		for _, cell := range cells {
			const perCell = 16
			size += len(cell) + perCell
			t.learnMark(cell)
		}
		if len(t.Rows) >= maxRows || size > maxTableBytes {
			return src.errorf(in.line, "the table has more than %s or %d MiB, the limits; shorten it", plural(maxRows, "row"), maxTableBytes>>20)
		}
		t.Rows = append(t.Rows, TableRow{in.line, cells})
	}
	t.Header = t.Header[head.indent:]
	return in.err()
}

// learnMark takes the decimal mark from the first number that proves it, also
// one with a unit after it.
func (t *Table) learnMark(cell string) {
	number := cell[:len(cell)-len(strings.TrimLeft(cell, "+-0123456789.,"))]
	var n numbers
	if _, err := n.parse([]byte(number), false); err == nil && n.proved && !t.numbers.proved && !strings.ContainsAny(number[len(number)-1:], ".,") {
		t.numbers = n
	}
}

// tableHead is the line that names a table's columns.
type tableHead struct {
	separator    byte
	line, indent int // indent counts the empty columns on the left
	titled       bool
	cells        []string
	agreeing     int // rows below with as many cells
}

// spreadsheetError matches a formula's failure in any language, such as #DIV/0!, #NAME? or #N/A.
var spreadsheetError = regexp.MustCompile(`^#(\S+[!?]|N/?[ABDV])$`)

// isComment keeps a row whose first cell merely starts with #, such as "#1".
func isComment(cells []string) bool {
	first := cells[0]
	return strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "#") && len(cells) == 1 && !spreadsheetError.MatchString(first)
}

func findTableHead(src source) (tableHead, error) {
	var best tableHead
	for _, separator := range src.separators() {
		in, err := newRecords(src, separator)
		if err != nil {
			return tableHead{}, err
		}
		h := searchTableHead(in)
		if err := in.err(); err != nil {
			return tableHead{}, err
		}
		shedsSeparator := len(h.cells) == 1 && len(best.cells) == 1 && len(h.cells[0]) < len(best.cells[0]) && strings.Trim(best.cells[0], string(separator)) == h.cells[0]
		if best.cells == nil || shedsSeparator || len(h.cells) > 1 && (len(best.cells) == 1 || h.agreeing > best.agreeing) {
			best = h
		}
	}
	if best.cells == nil {
		return tableHead{}, fault.Inputf("%s has no header in its first %d lines; name the columns in a line above the rows", src.name, maxTitleLines)
	}
	return best, nil
}

// searchTableHead takes the first line of words that is as wide as most of
// the lines below it. Titles are narrower.
func searchTableHead(in *records) tableHead {
	const sampled = 30
	var (
		lines []TableRow
		head  tableHead
	)
	for seen := 0; in.next() && in.line <= maxTitleLines && seen < maxTitleCells; seen += len(in.cells) {
		if cells := filledCells(in.cells); !isComment(cells) {
			lines = append(lines, TableRow{in.line, cells})
		}
	}
	for i, line := range lines {
		if slices.ContainsFunc(line.Cells, func(cell string) bool { return isNumber([]byte(cell)) }) {
			continue
		}
		h := tableHead{separator: in.separator, line: line.Line, titled: i > 0, cells: line.Cells}
		below, wider := lines[i+1:min(len(lines), i+1+sampled)], 0
		h.indent = indentOf(line.Cells)
		for _, row := range below {
			h.indent = min(h.indent, indentOf(row.Cells))
			switch {
			case len(row.Cells) > len(h.cells):
				wider++
			case len(row.Cells) > 1:
				h.agreeing++
			}
		}
		if len(h.cells) == 1 && wider == 0 && len(below) > 1 && isWords(below[0].Cells) && !isWords(below[len(below)-1].Cells) {
			continue // a title above a single column of numbers
		}
		nextIsHeader := wider > 0 && len(below[0].Cells) > len(h.cells) && !startsWithDigit(below[0].Cells)
		if wider <= h.agreeing && !nextIsHeader || wider == 0 {
			return h
		}
		if head.cells == nil || len(h.cells) > len(head.cells) {
			head = h
			head.agreeing = 0
		}
	}
	return head
}

func isWords(cells []string) bool {
	first, _ := utf8.DecodeRuneInString(cells[0])
	return unicode.IsLetter(first)
}

// startsWithDigit reports whether any of the cells does.
func startsWithDigit(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && isDigit(cell[0]) })
}

func indentOf(cells []string) int {
	return max(0, slices.IndexFunc(cells, func(cell string) bool { return cell != "" }))
}

// filledCells decodes a record, without the empty cells at its end.
func filledCells(record [][]byte) []string {
	cells := make([]string, len(record))
	for i, cell := range record {
		cells[i] = cellText(cell)
	}
	for len(cells) > 1 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
