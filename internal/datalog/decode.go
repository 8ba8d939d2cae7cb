package datalog

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Limits on what is read.
const (
	maxFileBytes  = 1 << 30 // also once unpacked
	maxLineBytes  = 64 << 10
	maxColumns    = 1000
	maxTitleLines = 500    // above the header
	maxTitleCells = 16_000 // in those lines, as each is tried as a header
	maxLabelBytes = 200    // longer text is a title
	maxFootLines  = 20     // below the last row
)

// RunLog is the log in a run's folder. The folder serves wherever a log does.
const RunLog = "log.bdf.csv"

// sniffBytes is how much of a file's start decides its encoding.
const sniffBytes = 4096

// source is a log's bytes, which can be read any number of times.
type source struct {
	name  string // safe to print
	sheet string // its name, in a workbook
	data  io.ReaderAt
	// size is fixed at opening, so that every reading of a log that is still
	// being written sees the same rows.
	size int64
}

// FileOf returns the file that is read for path: a run's log, if path is its folder.
func FileOf(path string) string {
	inRun := filepath.Join(path, RunLog)
	if _, err := os.Stat(inRun); err == nil {
		return inRun
	}
	return path
}

func openSource(path string) (source, io.Closer, error) {
	path = FileOf(path)
	name := text.Line(path)
	// Stat comes first because opening a pipe would block.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return source{}, nil, safefile.CannotRead(name, err)
	case info.IsDir():
		return source{}, nil, fault.Inputf("%s is a folder, and not that of a run; name the log file in it", name)
	case !info.Mode().IsRegular():
		return source{}, nil, fault.Inputf("%s is a pipe or a device, and a log is read more than once; save it to a file first", name)
	case info.Size() > maxFileBytes:
		return source{}, nil, tooLarge(name)
	}
	file, err := os.Open(path)
	if err != nil {
		return source{}, nil, safefile.CannotRead(name, err)
	}
	return source{name: name, data: file, size: info.Size()}, file, nil
}

// separators lists those that may stand between cells, the least ambiguous first.
func (s source) separators() []byte {
	if s.sheet != "" {
		return []byte{'\t'}
	}
	return []byte{'\t', ';', ',', '|'}
}

func tooLarge(name string) error {
	return fault.Inputf("%s holds more than %d GiB, the limit for a log; split it, or export fewer rows", name, maxFileBytes>>30)
}

// errorf reports a fault in one line of the log.
func (s source) errorf(line int, format string, a ...any) error {
	return fault.Inputf("%s, line %d: %s", s.name, line, fmt.Sprintf(format, a...))
}

// text returns the log from its start, in UTF-8 or a single-byte code page.
// The two need not be told apart here, as numbers are the same in both.
func (s source) text() (io.Reader, error) {
	in := bufio.NewReaderSize(io.NewSectionReader(s.data, 0, s.size), sniffBytes)
	if magic, _ := in.Peek(2); string(magic) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, s.readError(err)
		}
		in = bufio.NewReaderSize(&cappedReader{unpacked, maxFileBytes}, sniffBytes)
	}
	head, err := in.Peek(sniffBytes)
	if wide := wideEncoding(head); wide != nil && (err == nil || errors.Is(err, io.EOF)) {
		in = bufio.NewReaderSize(wide.NewDecoder().Reader(in), sniffBytes)
		head, err = in.Peek(sniffBytes)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, s.readError(err)
	}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, fault.Inputf("%s is an old, packed or password-protected workbook; save it as a plain .xlsx or CSV file", s.name)
	case isBinary(head):
		return nil, fault.Inputf("%s is a binary file, not text; export the log as CSV", s.name)
	case len(head) < sniffBytes && len(bytes.Trim(head, "\ufeff \t\r\n")) == 0:
		return nil, fault.Inputf("%s is empty; check that the log was saved", s.name)
	}
	const bom = "\ufeff"
	if bytes.HasPrefix(head, []byte(bom)) {
		_, err = in.Discard(len(bom))
		return in, err
	}
	return in, nil
}

func (s source) readError(err error) error {
	var system *os.PathError
	switch {
	case errors.As(err, &system):
		return safefile.CannotRead(s.name, err)
	case errors.Is(err, errPastCap):
		return tooLarge(s.name)
	}
	return fault.Inputf("%s is a damaged or incomplete gzip file (%w); copy or pack it again", s.name, err)
}

var errPastCap = errors.New("too large")

// cappedReader fails past a size, where io.LimitReader would end in silence.
type cappedReader struct {
	io.Reader
	left int64
}

func (c *cappedReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.left -= int64(n); c.left < 0 {
		return 0, errPastCap
	}
	return n, err
}

// wideEncoding recognises UTF-16 and UTF-32. Without a byte-order mark, UTF-16
// shows in the zero byte beside every digit.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	many, few := len(head)/4, len(head)/16
	switch start := string(head[:min(len(head), 4)]); {
	case start == "\xff\xfe\x00\x00", start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xff\xfe"), zeros[1] > many && zeros[0] <= few:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), zeros[0] > many && zeros[1] <= few:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// isBinary allows a few control codes, which some cyclers leave in their
// titles, and the zeros that a power cut leaves at the end of a file.
func isBinary(head []byte) bool {
	body := bytes.TrimRight(head, "\x00")
	controls := 0
	for _, b := range body {
		if b < ' ' && b != '\t' && b != '\n' && b != '\r' {
			controls++
		}
	}
	return controls > len(body)/20 || len(body) == 0 && len(head) > 0
}

// cellText decodes a cell that holds words. What is not UTF-8 is taken as
// Windows-1252, whose ° and µ most Windows code pages share.
func cellText(cell []byte) string {
	cell = unquote(cell)
	if !utf8.Valid(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // it maps every byte
	}
	return strings.TrimSpace(strings.ReplaceAll(strings.ReplaceAll(string(cell), `""`, `"`), "\ufeff", ""))
}

// quote makes text from a log or a flag fit for a message.
func quote(s string) string {
	const longest = 40
	if runes := []rune(s); len(runes) > longest {
		s = string(runes[:longest]) + "…"
	}
	return `"` + text.Line(s) + `"`
}
