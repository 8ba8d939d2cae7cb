package profiles

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// Script is a test: steps to run, limits to keep, and results to expect.
type Script struct {
	Name string
	// Cell is nil if the script names none.
	Cell   *Cell
	Steps  []Step
	Limits Limits
	Expect []Expectation
	// Text is the whole file, as UTF-8.
	Text string
	// Warnings is about the script. Its cell has warnings of its own.
	Warnings []string
}

// LoadScript reads a script, and the cell profile that it names.
func LoadScript(path string) (*Script, error) {
	f, err := tomlfile.Read(path, scriptKind.what, newestFormat)
	if err != nil {
		return nil, err
	}
	return readScript(f)
}

// ParseScript is LoadScript for a script in memory. name stands for its path:
// errors show it, and a cell's path is relative to it.
func ParseScript(name string, data []byte) (*Script, error) {
	f, err := tomlfile.Parse(name, data, scriptKind.what, newestFormat)
	if err != nil {
		return nil, err
	}
	return readScript(f)
}

func readScript(f *tomlfile.File) (*Script, error) {
	if err := scriptKind.confirm(f); err != nil {
		return nil, err
	}
	s := &Script{Name: nameOf(f), Text: f.Text, Cell: readScriptCell(f.Get("cell"), filepath.Dir(f.Name))}
	list := f.Get("steps")
	sentences := list.List()
	if len(sentences) == 0 {
		list.Errorf(`there are no steps; add one, like "Rest for 10 s"`)
	}
	for _, sentence := range sentences {
		step, err := parseStep(sentence.Text())
		if err != nil {
			sentence.Errorf("%q: %v", step.Text, err)
		}
		step.Line = sentence.Line()
		s.Steps = append(s.Steps, step)
	}

	s.Limits = readLimits(f.Get("limits"), slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Action != Rest }))
	for i, step := range s.Steps {
		if sentences[i].OK() {
			s.Limits.check(step, sentences[i])
		}
	}
	if expect := f.Get("expect"); expect.Present() {
		// A step that could not be read may have been meant as the discharge.
		unsure := !list.OK() || slices.ContainsFunc(sentences, func(v *tomlfile.Value) bool { return !v.OK() })
		discharges := slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Action == Discharge })
		s.Expect = readExpectations(expect.Table(), discharges || unsure)
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	s.Warnings = f.Warnings()
	return s, nil
}

func readScriptCell(v *tomlfile.Value, folder string) *Cell {
	if !v.Present() || v.Text() == "" {
		return nil
	}
	c, err := loadCellBeside(folder, v.Text())
	if err != nil {
		v.Errorf("%v", err)
	}
	return c
}

func loadCellBeside(folder, name string) (*Cell, error) {
	if data, ok := builtinCell(name); ok {
		return parseCell(name, data)
	}
	// A script written on Windows must also run on a Pi.
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	return loadCellFile(path, name)
}
