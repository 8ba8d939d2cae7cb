// Package tomlfile reads the TOML files that users write.
//
// Open a file with Read, take values from it with Get and a typed getter, then
// call Err. A getter that fails notes the problem and returns zero, so the
// reading code has no error checks and the user sees every problem at once:
//
//	f, err := tomlfile.Read(path, "energy budget", 1)
//	if err != nil {
//		return err
//	}
//	cutoff := f.Get("cutoff").Voltage()
//	tasks := f.Get("schedule").Table().Get("tasks")
//	if tasks.Int() < 1 {
//		tasks.Errorf("there is nothing to schedule; ask for one task or more")
//	}
//	return f.Err()
//
// A key that was never asked for is an error. Keys match in any letter case,
// and with hyphens for underscores; ask for them in lower snake case.
package tomlfile

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
)

// MaxSize is the largest file that is read, in bytes.
const MaxSize = 1 << 20

// These keep a file within MaxSize from taking much memory or time.
const (
	maxTables     = 50_000
	maxCharacters = 10_000 // in one string
)

// File is a parsed file, and its top-level table.
type File struct {
	*Table
	Name   string // as given to Read or Parse
	Text   string // as UTF-8 with LF line ends
	Format int

	problems, warnings []problem
	tables             []*Table     // those that were asked for
	guessed            map[int]bool // lines that were not UTF-8
}

// Read opens a file whose format must lie between 1 and newest. what names the
// kind of file in messages.
func Read(path, what string, newest int) (*File, error) {
	data, err := safefile.Read(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, what, newest)
}

// Parse is Read for a file that is already in memory.
func Parse(name string, data []byte, what string, newest int) (*File, error) {
	f := &File{Name: name}
	if len(data) > MaxSize {
		return nil, f.refuse(0, fmt.Sprintf("it is larger than %d KiB, the limit for %s; check that it is the right file", MaxSize>>10, text.WithArticle(what)))
	}
	f.decode(data)
	if strings.ContainsRune(f.Text, 0) {
		return nil, f.refuse(0, fmt.Sprintf("it is not a text file, so not %s; check that it is the right file, and save it as plain text in UTF-8", text.WithArticle(what)))
	}
	if err := f.parse(); err != nil {
		return nil, err
	}
	if len(f.order) == 0 {
		return nil, f.refuse(0, fmt.Sprintf("it is empty; %s starts with the line format = %d", text.WithArticle(what), newest))
	}
	f.tables = []*Table{f.Table}
	format := f.Get("format")
	if !format.Present() {
		format.noteMissing(fmt.Sprintf("put format = %d on the first line", newest))
		return f, nil
	}
	switch f.Format = format.Int(); {
	case f.Format > newest:
		// Its other keys may mean anything, so nothing is said of them.
		return nil, f.refuse(format.line, fmt.Sprintf("format: this %s is in format %d, and this gaugebench reads up to format %d; upgrade gaugebench", what, f.Format, newest))
	case f.Format < 1:
		format.Errorf("there is no format %d; write format = %d", f.Format, newest)
	}
	return f, nil
}

func (f *File) refuse(line int, message string) error {
	return fault.Inputf("%s", f.show(f.blameEncoding(problem{line: line, message: message})))
}

// Quote returns s as a TOML string that Value.Text accepts.
func Quote(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text.Line(s)) + `"`
}

// Beside resolves a path that the file gives. One written on Windows must also work on a Pi.
func (f *File) Beside(name string) string {
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(filepath.Dir(f.Name), path)
}

// Title returns the optional key "name", or else the name of the file.
func (f *File) Title() string {
	if name := f.Get("name"); name.Present() {
		return name.Text()
	}
	return text.Stem(f.Name)
}
