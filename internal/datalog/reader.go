package datalog

import (
	"errors"
	"io"
	"slices"
)

// Row is one sample. A value that the log lacks is NaN, but Seconds is always
// there, counts from the log's own zero, and never decreases. Amps is positive
// when charging.
type Row struct {
	Line                          int // in the file, from 1
	Seconds, Volts, Amps, Celsius float64
}

// Reader gives the rows of a log in order.
type Reader struct {
	source   source
	file     io.Closer
	settings settings
	survey   survey
	rows     *rows
	memo     *memo // nil unless the rows are kept
}

// Open reads a log through once, to check it and to settle the sign of its
// current, and returns a Reader placed before the first row. So a bad log is
// refused before any of it is acted on. Every error is of kind fault.Input.
func Open(path string, opts Options) (*Reader, error) { return open(path, opts, nil) }

func open(path string, opts Options, keep *memo) (*Reader, error) {
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	sheets, file, err := openSheets(path, maxSheetRows)
	if err != nil {
		return nil, err
	}
	r, err := newReader(sheets, s, keep)
	if err != nil {
		_ = file.Close() // it was only read
		return nil, err
	}
	r.file = file
	return r, nil
}

func newReader(sheets []source, s settings, keep *memo) (*Reader, error) {
	src, l, err := pickSheet(sheets, s)
	if err != nil {
		return nil, err
	}
	r := &Reader{source: src, settings: s}
	if err = r.takeSurvey(l, keep); errors.Is(err, errUnsigned) {
		l.unsigned = true
		err = r.takeSurvey(l, keep)
	}
	if err != nil {
		return nil, err
	}
	if keep != nil {
		if keep.flush(); !keep.lost {
			r.memo = keep
		}
	}
	return r, r.rewind()
}

func (r *Reader) takeSurvey(l *layout, keep *memo) (err error) {
	if keep != nil {
		keep.rewind()
		keep.rows = 0 // a second survey reuses the room
	}
	if r.rows, err = newRows(r.source, l, r.settings); err == nil {
		r.survey, err = takeSurvey(r.rows, r.settings, keep)
	}
	return err
}

func (r *Reader) rewind() error {
	if r.memo != nil {
		r.memo.rewind()
		r.rows.row = Row{}
		return nil
	}
	again, err := newRows(r.source, r.rows.layout, r.settings)
	if err == nil {
		r.rows = again
	}
	return err
}

// Next moves to the next row. It returns false at the end or on an error.
func (r *Reader) Next() bool {
	if r.memo != nil {
		return r.memo.next(r.rows)
	}
	return r.rows.next()
}

// Row returns the current row.
func (r *Reader) Row() Row {
	row := &r.rows.row
	amps := row.Amps * float64(r.survey.sign)
	if amps == 0 {
		amps = 0 // never a negative zero
	}
	return Row{row.Line, row.Seconds, row.Volts, amps, row.Celsius}
}

// Extra returns the current row's values for Options.Extra, as written: no
// unit or sign is applied. An empty cell or an absent column gives NaN. The
// slice is overwritten by Next.
func (r *Reader) Extra() []float64 { return r.rows.extras }

// HasExtra reports whether the log has the column Options.Extra[i].
func (r *Reader) HasExtra(i int) bool { return r.rows.extra[i] != absent }

// Err returns the error that stopped Next, if one did.
func (r *Reader) Err() error { return r.rows.err }

// Close releases the file.
func (r *Reader) Close() error { return r.file.Close() }

// Assumed says what was assumed or dropped, a sentence each, safe to print.
func (r *Reader) Assumed() []string { return slices.Clone(r.survey.notes) }

// HasTemperature reports whether any row has a temperature.
func (r *Reader) HasTemperature() bool { return r.survey.hasTemperature }

// Simulated reports whether a column named Origin holds "simulated" in any row.
func (r *Reader) Simulated() bool { return r.survey.simulated }
