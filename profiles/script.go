package profiles

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// ErrNoCell is in the error for a script that needs a cell profile and has none.
var ErrNoCell = errors.New("it needs a cell profile; give --cell, or add a cell key to the script")

// errReported stands for a mistake that follows from one reported elsewhere.
var errReported = errors.New("reported already")

// Script is a test: steps to run, limits to keep, and results to expect.
type Script struct {
	Name string
	// Path is absolute, or the name of a built-in script.
	Path string
	// Digest is a SHA-256, in hex, of the text, the cell and the load profiles played.
	Digest string
	// Cell is nil if the script names none and was given none.
	Cell   *Cell
	Steps  []Step
	Limits Limits
	Expect []Expectation
	// Judge says to which discharges Expect applies: "each", "first" or "last".
	Judge string
	// ModelFile is the path of the lifetime model that the script names, if any.
	ModelFile string
	// Promise is how long the last discharge is meant to last, or zero.
	Promise time.Duration
	// Text is the whole file, as UTF-8.
	Text string
	// Warnings is about the script. Its cell has warnings of its own.
	Warnings []string
}

// LoadScript reads a script and the files that it names. A cell that is not nil
// takes the place of the script's own. A name from BuiltinScripts wins over a
// file of that name, which "./name" still reaches.
func LoadScript(pathOrBuiltin string, cell *Cell) (*Script, error) {
	if data, ok := BuiltinScriptText(pathOrBuiltin); ok {
		return ParseScript(strings.ToLower(pathOrBuiltin), data, cell)
	}
	f, err := tomlfile.Read(pathOrBuiltin, scriptKind.what, newestFormat)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, noSuchFile(scriptKind, pathOrBuiltin, pathOrBuiltin, BuiltinScripts())
	}
	if err != nil {
		return nil, err
	}
	return readScript(f, cell)
}

// noSuchFile is the error for a missing file at path, which the user gave as typed.
func noSuchFile(kind *fileKind, path, typed string, builtin []string) error {
	remedy := fmt.Sprintf("check the name and the folder, or use a built-in %s: %s", kind.name, strings.Join(builtin, ", "))
	if near, ok := text.Nearest(typed, builtin); ok {
		remedy = fmt.Sprintf("did you mean the built-in %s %s?", kind.name, near)
	}
	return fault.Inputf("there is no %s %s (%w); %s", kind.what, text.Line(path), fs.ErrNotExist, remedy)
}

// ParseScript is LoadScript for a script in memory. name stands for its path:
// errors show it, and the files that the script names are relative to it.
func ParseScript(name string, data []byte, cell *Cell) (*Script, error) {
	f, err := tomlfile.Parse(name, data, scriptKind.what, newestFormat)
	if err != nil {
		return nil, err
	}
	return readScript(f, cell)
}

// scriptReader is what the parts of one script need to know of each other.
type scriptReader struct {
	file   *tomlfile.File
	cell   *Cell
	digest hash.Hash
	played map[string]playedFile
	// playedRows counts a file once for each step that plays it.
	playedRows int

	places     []placedStep
	lastCharge physic.ElectricCurrent

	cellUnread, cellMissed, stepUnread bool
}

func readScript(f *tomlfile.File, cell *Cell) (*Script, error) {
	if err := scriptKind.confirm(f); err != nil {
		return nil, err
	}
	r := &scriptReader{file: f, cell: cell, digest: sha256.New(), played: map[string]playedFile{}}
	r.readCell(f.Get("cell"))
	s := &Script{Name: f.Title(), Path: f.Name, Text: f.Text, Cell: r.cell, Judge: "each"}
	s.ModelFile = r.readModel(f.Get("model"))
	if v := f.Get("promised_lifetime"); v.Present() {
		if s.Promise = v.Duration(); s.Promise <= 0 {
			v.Errorf("it must be above zero")
		}
	}
	s.Steps = r.readSteps(f.Get("steps"))
	s.Limits = r.readLimits(f.Get("limits"), r.anyStep((*Step).needsLimits))
	for _, p := range r.places {
		r.checkStep(p, s.Limits)
	}
	if expect := f.Get("expect"); expect.Present() {
		s.Expect, s.Judge = r.readExpect(expect.Table())
	}
	if err := f.Err(); err != nil {
		if r.cellMissed {
			return nil, noCellError{err}
		}
		return nil, err
	}
	if _, builtin := BuiltinScriptText(f.Name); !builtin {
		if path, err := filepath.Abs(f.Name); err == nil {
			s.Path = path
		}
	}
	s.Warnings = f.Warnings()
	var err error
	if s.Digest, err = r.finishDigest(f.Text); err != nil {
		return nil, err
	}
	return s, nil
}

type noCellError struct{ error }

func (e noCellError) Unwrap() []error { return []error{e.error, ErrNoCell} }

func (r *scriptReader) anyStep(is func(*Step) bool) bool {
	return slices.ContainsFunc(r.places, func(p placedStep) bool { return is(p.Step) })
}

func (r *scriptReader) finishDigest(script string) (string, error) {
	r.digest.Write([]byte(script))
	if r.cell != nil {
		// Two backgrounds tell a setting of zero from one that is left alone.
		var zeros, ones ds2780.Params
		for i := range ones {
			ones[i] = 0xFF
		}
		if err := errors.Join(r.cell.Apply(&zeros), r.cell.Apply(&ones)); err != nil {
			return "", err
		}
		r.digest.Write(slices.Concat(zeros[:], ones[:]))
	}
	return hex.EncodeToString(r.digest.Sum(nil)), nil
}

func (r *scriptReader) readCell(v *tomlfile.Value) {
	if !v.Present() {
		return
	}
	name := v.Text()
	var err error
	switch data, builtin := builtinCell(name); {
	case r.cell != nil || name == "":
	case builtin:
		r.cell, err = ParseCell(name, data)
	default:
		r.cell, err = loadCellFile(r.file.Beside(name), name)
	}
	if err != nil {
		v.Errorf("%v", err)
	}
	r.cellUnread = r.cell == nil
}

// readModel only warns of a bad file: a resumed run has its own copy, and a job may name another.
func (r *scriptReader) readModel(v *tomlfile.Value) string {
	if !v.Present() || v.Text() == "" {
		return ""
	}
	path := r.file.Beside(v.Text())
	if _, err := battery.Read(path); err != nil {
		v.Warnf("%v", err)
	}
	return path
}

// rated returns the cell's rated capacity, or why there is no cell.
func (r *scriptReader) rated() (ds2780.Charge, error) {
	switch {
	case r.cell != nil:
		return r.cell.Model.RatedCapacity, nil
	case r.cellUnread:
		return 0, errReported
	}
	r.cellMissed = true
	return 0, ErrNoCell
}

func note(place *tomlfile.Value, err error) {
	if err != nil && !errors.Is(err, errReported) {
		place.Errorf("%v", err)
	}
}
