package profiles

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// Cell is a cell profile: what a gauge must know about a cell and its sense resistor.
type Cell struct {
	Name  string
	Model ds2780.Model
	// Warnings says where the gauge may not do what the profile means.
	Warnings []string

	chip chipSettings
}

// LoadCell reads a cell profile, and makes sure that it fits the gauge. A name
// from BuiltinCells wins over a file of that name, which "./name" still reaches.
func LoadCell(pathOrBuiltin string) (*Cell, error) {
	if data, ok := builtinCell(pathOrBuiltin); ok {
		return ParseCell(pathOrBuiltin, data)
	}
	return loadCellFile(pathOrBuiltin, pathOrBuiltin)
}

// loadCellFile reads the file at path, which the user gave as typed.
func loadCellFile(path, typed string) (*Cell, error) {
	f, err := tomlfile.Read(path, cellKind.what, newestFormat)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, noSuchFile(cellKind, path, typed, BuiltinCells())
	}
	if err != nil {
		return nil, err
	}
	return readCell(f)
}

// ParseCell is LoadCell for a profile in memory. Errors show name for its path.
func ParseCell(name string, data []byte) (*Cell, error) {
	f, err := tomlfile.Parse(name, data, cellKind.what, newestFormat)
	if err != nil {
		return nil, err
	}
	return readCell(f)
}

func readCell(f *tomlfile.File) (*Cell, error) {
	if err := cellKind.confirm(f); err != nil {
		return nil, err
	}
	c := &Cell{Name: f.Title()}
	full, empty := f.Get("full_detect").Table(), f.Get("active_empty").Table()
	// Where each field of the model was written, for the encoder's refusals.
	places := map[string]*tomlfile.Value{}
	field := func(name string, v *tomlfile.Value) *tomlfile.Value {
		places[name] = v
		return v
	}
	curves := readCurves(f.Get("curves").Table())
	c.Model = ds2780.Model{
		RatedCapacity: field("RatedCapacity", f.Get("rated_capacity")).Charge(),
		SenseResistor: field("SenseResistor", f.Get("sense_resistor")).Resistance(),
		FullVoltage:   field("FullVoltage", full.Get("voltage")).Voltage(),
		FullCurrent:   field("FullCurrent", full.Get("current")).Current(),
		EmptyVoltage:  field("EmptyVoltage", empty.Get("voltage")).Voltage(),
		EmptyCurrent:  field("EmptyCurrent", empty.Get("current")).Current(),
		Curves:        curves.points(),
	}
	if match := f.Get("match_rsnsp"); match.Present() {
		c.Model.MatchRSNSP = match.Bool()
	}
	if chip := f.Get("chip"); chip.Present() {
		c.chip = readChip(chip.Table())
	}

	// A value that could not be read is zero here. Its refusal is dropped,
	// because each value reports only its first problem.
	_, warnings, encodeErr := c.Model.Encode()
	for _, refused := range fieldErrors(encodeErr) {
		if place, ok := places[refused.Field]; ok {
			place.Errorf("%v", refused)
		} else {
			curves.refuse(refused)
		}
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	if encodeErr != nil {
		return nil, encodeErr
	}
	curves.warn(c.Model.Curves)
	c.Warnings = slices.Concat(warnings, f.Warnings())
	return c, nil
}

func fieldErrors(err error) []*ds2780.FieldError {
	var joined interface{ Unwrap() []error }
	if !errors.As(err, &joined) {
		return nil
	}
	var all []*ds2780.FieldError
	for _, each := range joined.Unwrap() {
		var refused *ds2780.FieldError
		if errors.As(each, &refused) {
			all = append(all, refused)
		}
	}
	return all
}

// Apply puts the cell's model into a parameter block that was read from a chip.
// RSGAIN, RSTC, AB and each bit of CONTROL stay as they are unless the profile
// sets them. After an error p is unchanged.
func (c *Cell) Apply(p *ds2780.Params) error {
	model, _, err := c.Model.Encode()
	if err != nil {
		return err
	}
	p.SetModel(model)
	c.chip.apply(p)
	return nil
}
