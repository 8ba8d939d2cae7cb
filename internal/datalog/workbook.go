package datalog

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Limits on a workbook, whose parts may unpack to far more than the file holds.
const (
	maxWorkbookParts = 1000
	maxSharedBytes   = 64 << 20 // of the parts that are held in memory: all but the sheets
	maxSheetRows     = 1 << 20  // as in Excel
	partInMemory     = 4 << 20  // a larger sheet is unpacked to a temporary file
)

// spool is a temporary file that holds a workbook's sheets as tab-separated
// text, so that they are unpacked once and then read like any other file.
type spool struct{ *os.File }

func (out spool) Close() error { return errors.Join(out.File.Close(), os.Remove(out.Name())) }

func (s source) isWorkbook() bool {
	var magic [4]byte
	_, err := s.data.ReadAt(magic[:], 0)
	return err == nil && string(magic[:]) == "PK\x03\x04"
}

// openSheets gives a source for each sheet of a workbook that is not empty,
// with no more than its first maxRows filled rows, or the one source of a text file.
func openSheets(path string, maxRows int) ([]source, io.Closer, error) {
	src, file, err := openSource(path)
	if err != nil || !src.isWorkbook() {
		return []source{src}, file, err
	}
	defer file.Close()
	if err := src.checkParts(); err != nil {
		return nil, nil, err
	}
	temporary, err := os.CreateTemp("", "gaugebench-sheets-")
	if err != nil {
		return nil, nil, fault.Inputf("%s cannot be unpacked (%w); free the temporary folder, or save the sheet as CSV", src.name, err)
	}
	out := spool{temporary}
	sheets, err := out.unpack(src, maxRows)
	if err == nil && len(sheets) == 0 {
		err = errors.New("its sheets are empty")
	}
	if err != nil {
		_ = out.Close() // the first error says more
		return nil, nil, src.workbookError(err)
	}
	return sheets, out, nil
}

func (s source) workbookError(err error) error {
	return fault.Inputf("%s cannot be read as a workbook: %s; save the sheet again, as .xlsx or CSV", s.name, text.Line(err.Error()))
}

// checkParts goes by the sizes that the archive states, which its reader enforces.
func (s source) checkParts() error {
	archive, err := zip.NewReader(s.data, s.size)
	if err != nil {
		return s.workbookError(err)
	}
	var all, shared uint64
	for _, part := range archive.File {
		size := min(part.UncompressedSize64, maxFileBytes+1)
		if all += size; !strings.HasPrefix(part.Name, "xl/worksheets/sheet") {
			shared += size
		}
	}
	switch {
	case !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, "xl/workbook.xml") }):
		return fault.Inputf("%s is an archive, but no .xlsx workbook; unpack it, or save the sheet as .xlsx or CSV", s.name)
	case all > maxFileBytes:
		return tooLarge(s.name)
	case shared > maxSharedBytes || len(archive.File) > maxWorkbookParts:
		return fault.Inputf("%s has more than %d parts or %d MiB beside its sheets, the limits for a workbook; save the sheet as CSV",
			s.name, maxWorkbookParts, maxSharedBytes>>20)
	}
	return nil
}

func (out spool) unpack(src source, maxRows int) (sheets []source, err error) {
	defer func() {
		if damage := recover(); damage != nil { // excelize trusts some of the file's indexes
			err = errors.New("it is damaged")
		}
	}()
	book, err := excelize.OpenReader(io.NewSectionReader(src.data, 0, src.size),
		excelize.Options{UnzipSizeLimit: maxFileBytes, UnzipXMLSizeLimit: partInMemory, RawCellValue: true})
	if err != nil {
		return nil, err
	}
	defer book.Close()
	var start int64
	for _, name := range book.GetSheetList() {
		size, err := out.writeSheet(book, name, maxRows, maxFileBytes-start)
		if err != nil {
			return nil, err
		}
		if size > 0 {
			sheets = append(sheets, source{
				name: fmt.Sprintf("%s, sheet %s", src.name, quote(name)), sheet: name,
				data: io.NewSectionReader(out, start, size), size: size,
			})
		}
		start += size
	}
	return sheets, nil
}

var plainCell = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")

// writeSheet keeps empty rows, so that a line's number is that of its row.
func (out spool) writeSheet(book *excelize.File, name string, maxRows int, room int64) (size int64, err error) {
	rows, err := book.Rows(name)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	w := bufio.NewWriter(out)
	for row, written, filled := 1, 0, 0; row <= maxSheetRows && filled < maxRows && rows.Next(); row++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return 0, err
		}
		if len(cells) == 0 {
			continue
		}
		n, _ := w.WriteString(strings.Repeat("\n", row-1-written)) // Flush reports the error
		size += int64(n)
		for _, cell := range cells {
			n, _ = plainCell.WriteString(w, cell)
			_ = w.WriteByte('\t')
			if size += int64(n) + 1; size > room {
				return 0, errPastCap
			}
		}
		_ = w.WriteByte('\n')
		size, written, filled = size+1, row, filled+1
	}
	return size, errors.Join(rows.Error(), w.Flush())
}

// pickSheet finds the log among a workbook's sheets. Summaries of steps and
// cycles can look like logs, but are shorter.
func pickSheet(sheets []source, s settings) (source, *layout, error) {
	if sheets[0].sheet != "" && s.sheet != "" {
		at := slices.IndexFunc(sheets, func(src source) bool { return strings.EqualFold(src.sheet, s.sheet) })
		if at < 0 {
			return source{}, nil, fault.Inputf("--sheet is %s, but the workbook's sheets are %s", quote(s.sheet), sheetNames(sheets))
		}
		sheets = sheets[at : at+1]
	}
	slices.SortStableFunc(sheets, func(a, b source) int { return int(b.size - a.size) })
	var (
		chosen  *layout
		alike   []source
		failure error
	)
	for _, src := range sheets {
		switch l, err := newLayout(src, s); {
		case err != nil && failure == nil && chosen == nil:
			failure = err
		case err != nil:
		case chosen == nil:
			chosen, alike = l, []source{src}
		case slices.EqualFunc(l.labels, chosen.labels, func(a, b label) bool { return a.is(b.text) }):
			alike = append(alike, src)
		}
	}
	switch {
	case chosen == nil:
		return source{}, nil, failure
	case len(alike) > 1:
		return source{}, nil, fault.Inputf("%s is one of several logs in the workbook: %s; name one with --sheet", alike[0].name, sheetNames(alike))
	case len(sheets) > 1:
		chosen.notef("Sheet %s was read; --sheet picks another.", quote(alike[0].sheet))
	}
	return alike[0], chosen, nil
}

func sheetNames(sheets []source) string {
	var names []string
	for _, src := range sheets {
		names = append(names, quote(src.sheet))
	}
	return strings.Join(names, ", ")
}
