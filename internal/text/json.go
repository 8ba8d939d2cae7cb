package text

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"
)

// JSONWriter escapes the control codes that encoding/json lets through, so that
// JSON is safe in a terminal and still means the same. Each write must be whole values.
type JSONWriter struct{ To io.Writer }

func (w JSONWriter) Write(p []byte) (int, error) {
	var out []byte
	rest := p
	for at := bytes.IndexFunc(rest, acts); at >= 0; at = bytes.IndexFunc(rest, acts) {
		r, size := utf8.DecodeRune(rest[at:])
		out, rest = fmt.Appendf(append(out, rest[:at]...), `\u%04x`, r), rest[at+size:]
	}
	_, err := w.To.Write(append(out, rest...))
	return len(p), err
}
