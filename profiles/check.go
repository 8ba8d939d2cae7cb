package profiles

import (
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// newestFormat is the format that is written, and the newest that is read.
const newestFormat = 1

// fileKind is a kind of file, known by the top-level keys that only it has.
type fileKind struct {
	name, what string
	keys       []string
}

var (
	cellKind    = &fileKind{"cell", "cell profile", []string{"rated_capacity", "sense_resistor", "full_detect", "active_empty", "curves", "chip"}}
	stationKind = &fileKind{"station", "station file", []string{"bus", "load", "source", "meter", "chamber", "fixture"}}
	scriptKind  = &fileKind{"script", "script", []string{"steps", "cell", "limits", "expect"}}
)

// kindOf returns the kind that has most of its keys in f, or nil if none has any.
func kindOf(f *tomlfile.File) *fileKind {
	var best *fileKind
	var most int
	for _, kind := range []*fileKind{cellKind, stationKind, scriptKind} {
		if n := kind.keysIn(f); n > most {
			best, most = kind, n
		}
	}
	return best
}

func (k *fileKind) keysIn(f *tomlfile.File) (n int) {
	for _, key := range k.keys {
		if f.Has(key) {
			n++
		}
	}
	return n
}

// confirm spares the user a list of unknown keys when the file is of another kind.
func (k *fileKind) confirm(f *tomlfile.File) error {
	if found := kindOf(f); found != nil && k.keysIn(f) == 0 {
		return fault.Inputf("%s: this is a %s, not a %s; check which file goes where", text.Line(f.Name), found.what, k.what)
	}
	return nil
}

// Check validates a file of any kind, or a built-in cell or script. The kind is
// "cell", "station" or "script"; it comes with an error too, if it could be told.
// A cell that is not nil takes the place of a script's own.
func Check(path string, cell *Cell) (kind string, warnings []string, err error) {
	var f *tomlfile.File
	if data, ok := builtinCell(path); ok {
		f, err = tomlfile.Parse(path, data, cellKind.what, newestFormat)
	} else if data, ok := BuiltinScriptText(path); ok {
		f, err = tomlfile.Parse(path, data, scriptKind.what, newestFormat)
	} else {
		f, err = tomlfile.Read(path, "gaugebench file", newestFormat)
	}
	if err != nil {
		return "", nil, err
	}
	found := kindOf(f)
	switch found {
	case cellKind:
		var c *Cell
		if c, err = readCell(f); err == nil {
			warnings = c.Warnings
		}
	case stationKind:
		if _, err = readStation(f); err == nil {
			warnings = f.Warnings()
		}
	case scriptKind:
		var s *Script
		if s, err = readScript(f, cell); err == nil {
			warnings = s.Warnings
			if s.Cell != nil {
				warnings = append(warnings, s.Cell.Warnings...)
			}
		}
	default:
		return "", nil, fault.Inputf("%s: cannot tell what kind of file this is; a cell profile has rated_capacity, a station file has bus, and a script has steps", text.Line(path))
	}
	return found.name, warnings, err
}
