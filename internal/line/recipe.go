package line

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/pages"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// ExampleRecipe is the name of the built-in recipe.
const ExampleRecipe = "lishen-sp0405ac"

// ExampleText is the built-in recipe's file.
//
//go:embed example.toml
var ExampleText string

const recipeFormat = 1

// Recipe says how a pack is made.
type Recipe struct {
	Name string
	Cell *profiles.Cell
	// Hash is the SHA-256 of the recipe and its cell profile.
	Hash string
	// Scanned reports that serial numbers are scanned, not generated.
	Scanned bool
	// NeedsLot reports that the lot is written into the pack.
	NeedsLot bool
	// Locks names what is locked, for a warning before the start.
	Locks    []string
	Warnings []string

	serial         serialForm
	volts, celsius span
	gain           *calibrate.GainOptions // nil for no calibration
	maxCorrection  float64                // in percent
	user           *template
	pages          map[int]*template // nil for a pack with no DS2436
	// The initial charge is one of these, or is left alone.
	charge  *units.Charge
	percent *float64
}

type span struct{ low, high float64 }

// What can be locked.
const (
	lockUser   = "user block"
	lockParams = "parameters"
	lockPage1  = "DS2436 page 1"
)

// LoadRecipe reads a recipe file, or the built-in ExampleRecipe.
func LoadRecipe(pathOrBuiltin string) (*Recipe, error) {
	if strings.EqualFold(pathOrBuiltin, ExampleRecipe) {
		return parseRecipe(ExampleRecipe, ExampleText)
	}
	f, err := tomlfile.Read(pathOrBuiltin, "recipe", recipeFormat)
	if err != nil {
		return nil, err
	}
	return readRecipe(f)
}

func parseRecipe(name, text string) (*Recipe, error) {
	f, err := tomlfile.Parse(name, []byte(text), "recipe", recipeFormat)
	if err != nil {
		return nil, err
	}
	return readRecipe(f)
}

func readRecipe(f *tomlfile.File) (*Recipe, error) {
	r := &Recipe{Name: f.Get("name").Text(), Cell: readCell(f.Get("cell"), filepath.Dir(f.Name)), serial: readSerialForm(f.Get("serial"))}
	r.Scanned = r.serial.mask != ""
	r.readLimits(f.Get("limits").Table())
	if v := f.Get("calibration"); v.Present() {
		r.readCalibration(v.Table())
	} else if r.Cell != nil && r.Cell.Model.MatchRSNSP {
		v.Errorf("missing, and a cell profile with match_rsnsp is wrong until it is calibrated; add a [calibration] table")
	}
	if v := f.Get("gauge"); v.Present() {
		r.user = r.readTemplate(v.Table().Get("user_block"), len(ds2780.Memory{}.User))
		r.readCharge(v.Table().Get("initial_charge"))
	}
	if v := f.Get("ds2436"); v.Present() {
		r.pages = map[int]*template{}
		for number := 1; number <= 3; number++ {
			size, _ := pages.Size(number) // these pages exist
			if t := r.readTemplate(v.Table().Get(fmt.Sprint("page", number)), size); t != nil {
				r.pages[number] = t
			}
		}
	}
	if v := f.Get("lock"); v.Present() {
		r.readLocks(v.Table())
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	r.Hash = fmt.Sprintf("%x", sha256.Sum256(append([]byte(f.Text+"\x00"), r.Cell.TOML()...)))
	r.Warnings = append(f.Warnings(), r.Cell.Warnings...)
	return r, nil
}

func readCell(v *tomlfile.Value, dir string) *profiles.Cell {
	name := v.Text()
	if !v.OK() {
		return nil
	}
	if !slices.Contains(profiles.BuiltinCells(), strings.ToLower(name)) && !filepath.IsAbs(name) {
		name = dir + string(filepath.Separator) + filepath.FromSlash(name)
	}
	cell, err := profiles.LoadCell(name)
	if err != nil {
		v.Errorf("%v", err)
	}
	return cell
}

func (r *Recipe) readLimits(t *tomlfile.Table) {
	lowV, highV, lowT, highT := t.Get("min_voltage"), t.Get("max_voltage"), t.Get("min_temperature"), t.Get("max_temperature")
	r.volts = span{units.Volts(lowV.Voltage()), units.Volts(highV.Voltage())}
	r.celsius = span{units.Celsius(lowT.Temperature()), units.Celsius(highT.Temperature())}
	if highV.OK() && r.volts.low >= r.volts.high {
		lowV.Errorf("this is not below max_voltage; check that the two are not swapped")
	}
	if highT.OK() && r.celsius.low >= r.celsius.high {
		lowT.Errorf("this is not below max_temperature; check that the two are not swapped")
	}
	if r.Cell != nil && lowV.Voltage() <= r.Cell.Model.EmptyVoltage {
		lowV.Errorf("a cell is empty at %s; ask for more than that", units.FormatVoltage(r.Cell.Model.EmptyVoltage))
	}
}

func readPercent(v *tomlfile.Value, usual, most float64) float64 {
	if !v.Present() {
		return usual
	}
	percent := tomlfile.Quantity(v, units.ParsePercent, "a percentage", "%")
	if percent <= 0 || percent > most {
		v.Errorf("this is out of range; give more than 0 and at most %g %%", most)
	}
	return percent
}

func (r *Recipe) readCalibration(t *tomlfile.Table) {
	const widest = 100 * eeprom.WidestCorrection
	current, conversions := t.Get("current"), t.Get("conversions")
	// The offset, which one point leaves in, counts towards the uncertainty.
	r.gain = &calibrate.GainOptions{Current: current.Current(), Conversions: 2, OnePoint: true, Tolerance: readPercent(t.Get("tolerance"), 1, widest)}
	r.maxCorrection = readPercent(t.Get("max_correction"), widest, widest)
	if conversions.Present() {
		if r.gain.Conversions = conversions.Int(); r.gain.Conversions < 2 || r.gain.Conversions > 100 {
			conversions.Errorf("this is out of range; give 2 to 100, each of which adds 7 s to a pack")
		}
	}
	if r.Cell == nil {
		return
	}
	if least, most := calibrate.CurrentRange(r.Cell.Model); r.gain.Current < max(least, physic.MicroAmpere) || r.gain.Current > most {
		current.Errorf("this does not suit the cell and its sense resistor; give %s to %s", units.FormatCurrent(least), units.FormatCurrent(most))
	}
}

func (r *Recipe) readCharge(v *tomlfile.Value) {
	switch {
	case !v.Present():
	case strings.HasSuffix(v.Text(), "%"):
		if r.percent = new(tomlfile.Quantity(v, units.ParsePercent, "a percentage", "%")); *r.percent < 0 || *r.percent > 100 {
			v.Errorf("this is out of range; give 0 to 100 %%")
		}
	default:
		if r.charge = new(v.Charge()); r.Cell != nil {
			if full := r.Cell.Model.Curves[4].Full; *r.charge < 0 || *r.charge > full {
				v.Errorf("the cell does not hold this; give 0 to %v", full)
			}
		}
	}
}

func (r *Recipe) readLocks(t *tomlfile.Table) {
	for _, lock := range []struct {
		key, name string
		written   bool
	}{{"ds2436_page1", lockPage1, r.pages[1] != nil}, {"user_block", lockUser, r.user != nil}, {"parameters", lockParams, true}} {
		if v := t.Get(lock.key); v.Present() && v.Bool() {
			if r.Locks = append(r.Locks, lock.name); !lock.written {
				v.Errorf("the recipe writes nothing into the %s; say what it is to hold, or leave it open", lock.name)
			}
		}
	}
}

// checkLot finds a lot that the packs cannot hold, before the first is seated.
func (r *Recipe) checkLot(lot string) error {
	if r.NeedsLot && lot == "" {
		return errNoLot
	}
	_, _, err := r.contents(label{serial: r.serial.sample(0), lot: lot})
	return err
}

// contents returns the user block and the pages of one pack.
func (r *Recipe) contents(l label) (user []byte, byPage map[int][]byte, err error) {
	if r.user != nil {
		user, err = r.user.fill(l)
	}
	byPage = map[int][]byte{}
	for number, t := range r.pages {
		var pageErr error
		byPage[number], pageErr = t.fill(l)
		err = cmp.Or(err, pageErr)
	}
	return user, byPage, err
}
