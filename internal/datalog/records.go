package datalog

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"math/bits"
)

// records splits text into lines of cells. It stands in for encoding/csv,
// which has no limit on a line's length, does not end a line at a lone CR, and
// lets one stray quote swallow the rest of a file.
type records struct {
	source    source
	scanner   *bufio.Scanner
	separator byte
	linesRead int

	line    int      // where the record starts, from 1
	cells   [][]byte // still quoted; valid until the next record
	unended bool     // the file stops without ending this line
}

var errTooWide = errors.New("too many columns")

func newRecords(s source, separator byte) (*records, error) {
	in, err := s.text()
	if err != nil {
		return nil, err
	}
	r := &records{source: s, scanner: bufio.NewScanner(in), separator: separator}
	r.scanner.Buffer(make([]byte, maxLineBytes), maxLineBytes)
	r.scanner.Split(r.split)
	return r, nil
}

// next moves to the next record that is not blank.
func (r *records) next() bool {
	for r.scanner.Scan() {
		if first := r.cells[0]; len(first) > 0 && first[0] > '"' || !blank(r.cells) {
			return true
		}
	}
	return false
}

func (r *records) err() error {
	err := r.scanner.Err()
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bufio.ErrTooLong):
		return r.source.errorf(r.linesRead+1, "the line is longer than %d KiB, the limit; check that this is a CSV log with a row on each line", maxLineBytes>>10)
	case errors.Is(err, errTooWide):
		return r.source.errorf(r.linesRead+1, "the line has more than %d columns, the limit; export fewer columns", maxColumns)
	}
	return r.source.readError(err)
}

// split is a bufio.SplitFunc that notes the cells as it looks for the line's end.
func (r *records) split(data []byte, atEOF bool) (int, []byte, error) {
	if advance := r.splitPlain(data); advance > 0 {
		return advance, data[:0], nil
	}
	return r.splitAny(data, atEOF)
}

// splitPlain is the fast path, for a line with no quote that ends in LF or CR LF well
// within data. It looks at eight bytes at once, and returns 0 for any other line.
func (r *records) splitPlain(data []byte) (advance int) {
	const ones, low7, high = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f, 0x8080808080808080
	cells, separator, start := r.cells[:0], r.separator, 0
	separators := ones * uint64(separator)
	for at := 0; at+8 < len(data) && len(cells) < maxColumns-8; at += 8 {
		word := binary.LittleEndian.Uint64(data[at:])
		// A byte's top bit is set in the first if it is no separator, and in the second if it is above a quote.
		other, above := (word^separators)&low7+low7, word&low7+ones*(0x7f-'"')
		for marks := ^(other&above | word) & high; marks != 0; marks &= marks - 1 {
			i := at + bits.TrailingZeros64(marks)/8
			switch c := data[i]; {
			case c == separator:
				cells, start = append(cells, data[start:i]), i+1
			case c == '\n', c == '\r' && data[i+1] == '\n':
				cells = append(cells, data[start:i])
				r.linesRead++
				r.cells, r.line, r.unended = cells, r.linesRead, false
				if c == '\r' {
					return i + 2
				}
				return i + 1
			case c == '"', c == '\r':
				return 0
			}
		}
	}
	return 0
}

func (r *records) splitAny(data []byte, atEOF bool) (int, []byte, error) {
	cells, separator := r.cells[:0], r.separator
	start, lines := 0, 1
	end, advance := len(data), 0
	for i := 0; i < end; i++ {
		switch c := data[i]; {
		case c == separator:
			if cells = append(cells, data[start:i]); len(cells) >= maxColumns {
				return 0, nil, errTooWide
			}
			start = i + 1
		case c > '"':
		case c == '\n' || c == '\r':
			end, advance = i, i+1
		case c == '"' && len(trim(data[start:i])) == 0:
			length, sure := quotedLength(data[i:], separator)
			if !sure && !atEOF && len(data) < maxLineBytes {
				return 0, nil, nil
			}
			lines += bytes.Count(data[i:i+length], []byte("\n"))
			i += length - 1
		}
	}
	ended := advance > 0
	mayBeCRLF := ended && data[end] == '\r'
	switch {
	case len(data) == 0, !atEOF && (!ended || mayBeCRLF && advance == len(data)):
		return 0, nil, nil
	case !ended:
		advance = len(data)
	case mayBeCRLF && advance < len(data) && data[advance] == '\n':
		advance++
	}
	cells = append(cells, data[start:end])
	r.cells, r.line, r.unended = cells, r.linesRead+1, !ended
	r.linesRead += lines
	return advance, data[:end], nil
}

// quotedLength measures the quoted cell that starts data. A quote that is not
// closed at the end of a cell is an ordinary character, of length 1. sure is
// false when more data could change the answer.
func quotedLength(data []byte, separator byte) (length int, sure bool) {
	for i := 1; i < len(data); i++ {
		if data[i] != '"' {
			continue
		}
		if i+1 < len(data) && data[i+1] == '"' {
			i++
			continue
		}
		rest := bytes.TrimLeft(data[i+1:], " ")
		if len(rest) == 0 || rest[0] == separator || rest[0] == '\n' || rest[0] == '\r' {
			return i + 1, len(rest) > 0
		}
		return 1, true
	}
	return 1, false
}

// trim drops spaces and control codes from both ends.
func trim(cell []byte) []byte {
	for len(cell) > 0 && cell[0] <= ' ' {
		cell = cell[1:]
	}
	for len(cell) > 0 && cell[len(cell)-1] <= ' ' {
		cell = cell[:len(cell)-1]
	}
	return cell
}

func unquote(cell []byte) []byte {
	cell = trim(cell)
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return trim(cell[1 : n-1])
	}
	return cell
}

func blank(cells [][]byte) bool {
	for _, cell := range cells {
		if len(unquote(cell)) > 0 {
			return false
		}
	}
	return true
}
