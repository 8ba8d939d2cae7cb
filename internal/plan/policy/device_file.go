package policy

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

const format = 1

// BuiltinDevice names the thesis's ECG node.
const BuiltinDevice = "ecg-node"

// BuiltinDeviceText is its file.
//
//go:embed ecg-node.toml
var BuiltinDeviceText []byte

// ReadDevice opens a TOML file, a table, or the built-in device.
func ReadDevice(path string) (*Device, error) {
	const what = "device file"
	switch ext := strings.ToLower(filepath.Ext(path)); {
	case strings.EqualFold(path, BuiltinDevice):
		return readDevice(tomlfile.Parse(path, BuiltinDeviceText, what, format))
	case slices.Contains([]string{".csv", ".tsv", ".xlsx"}, ext):
		return readTable(path)
	}
	return readDevice(tomlfile.Read(path, what, format))
}

func scalars(list []*tomlfile.Value) (texts []string) {
	for _, v := range list {
		texts = append(texts, v.Scalar())
	}
	return texts
}

func readDevice(f *tomlfile.File, err error) (*Device, error) {
	if err != nil {
		return nil, err
	}
	name, settings, start, states, values := f.Title(), f.Get("settings"), f.Get("start"), f.Get("states"), f.Get("values")
	b, err := newBuilder(name, scalars(settings.List()))
	if err != nil {
		settings.Errorf("%v", err)
		return nil, f.Err()
	}
	if values.Present() && !states.Present() {
		b.addEveryMix(values)
	} else {
		b.addRows(states)
	}
	if values.Present() && states.Present() {
		values.Errorf("give either states or values; remove one")
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	d := b.finish()
	if start.Present() {
		var wanted []Value
		for _, written := range scalars(start.List()) {
			wanted = append(wanted, parseValue(written))
		}
		found := len(wanted) == len(d.Settings)
		if found {
			d.Start, found = d.stateWith(wanted)
		}
		if !found {
			start.Errorf("this is none of the states; give a value for each setting")
		}
	}
	d.Assumed = f.Warnings()
	return d, f.Err()
}

func (b *builder) addRows(states *tomlfile.Value) {
	rows := states.List()
	if len(rows) == 0 {
		states.Errorf(`there are no states; add one for each mix of values, like ["500 Hz", "on", "8.9 mA"]`)
	}
	for _, row := range rows {
		cells, amps := row.List(), math.NaN()
		if n := len(b.Settings); len(cells) == n+1 {
			cells, amps = cells[:n], units.Amps(cells[n].Current())
		}
		if err := b.add(scalars(cells), amps); err != nil {
			if row.Errorf("%v", err); len(b.States) == MaxStates {
				return
			}
		}
	}
}

// addEveryMix adds states whose currents are still to be measured.
func (b *builder) addEveryMix(values *tomlfile.Value) {
	mixes := [][]string{nil}
	if n := len(values.List()); n != len(b.Settings) {
		values.Errorf("it has %d lists for %d settings; give one for each", n, len(b.Settings))
		return
	}
	for _, list := range values.List() {
		choices := scalars(list.List())
		if len(choices) == 0 || len(choices)*len(mixes) > MaxStates {
			list.Errorf("each setting needs a value, and together they may make up to %d states", MaxStates)
			return
		}
		var longer [][]string
		for _, mix := range mixes {
			for _, choice := range choices {
				longer = append(longer, append(slices.Clip(mix), choice))
			}
		}
		mixes = longer
	}
	for _, mix := range mixes {
		if err := b.add(mix, math.NaN()); err != nil {
			values.Errorf("%v", err)
			return
		}
	}
}

// readTable takes a column for each setting, and one for the current.
func readTable(path string) (*Device, error) {
	table, err := datalog.ReadTable(path, MaxStates)
	if err != nil {
		return nil, err
	}
	current, perUnit := -1, 0.0
	var names, suffixes []string
	for i, heading := range table.Header {
		words, unit := units.SplitHeading(heading)
		if one, err := units.ParseCurrent("1 " + unit); slices.Contains(words, "current") && (err == nil || len(words) == 1) {
			current, perUnit = i, units.Amps(one)
			continue
		}
		name, unit, _ := strings.Cut(plainBrackets.Replace(heading), "(")
		names, suffixes = append(names, name), append(suffixes, " "+strings.Trim(unit, ") "))
	}
	b, err := newBuilder(text.Stem(path), names)
	if err != nil || current < 0 || len(table.Rows) == 0 || len(names) != len(table.Header)-1 {
		return nil, fault.Inputf("%s: %v", text.Line(path), cmp.Or(err, errors.New("a device's table has a column for each setting, one headed current_ma, and a row for each state")))
	}
	for _, row := range table.Rows {
		cells := row.Cells
		amps, err := currentIn(table, cells[current], perUnit)
		cells = slices.Delete(cells, current, current+1)
		for i, cell := range cells {
			var bad error
			cells[i], bad = valueIn(table, cell, suffixes[i])
			err = cmp.Or(err, bad)
		}
		if err = cmp.Or(err, b.add(cells, amps)); err != nil {
			return nil, fault.Inputf("%s:%d: %v", text.Line(path), row.Line, err)
		}
	}
	b.Assumed = table.Assumed
	return b.finish(), nil
}

var (
	plainBrackets = strings.NewReplacer("[", "(", "]", ")", "（", "(", "）", ")")
	// Unlike a version such as 1.2.3, these can only be meant as numbers.
	numberLike  = regexp.MustCompile(`^[-+]?\d+([.,]\d+|(,\d{3})+(\.\d+)?|(\.\d{3})+,\d+)$`)
	failedSheet = regexp.MustCompile(`^#(\pL[\pL/0]*[!?]|N/A|NV)$`)
)

// valueIn gives a number the unit of its column. Any other cell is a word, unless it was meant as a number.
func valueIn(table *datalog.Table, cell, suffix string) (string, error) {
	cell = width.Fold.String(cell)
	x, err := table.Number(cell)
	switch {
	case err == nil:
		return units.Number(x, 12) + suffix, nil
	case numberLike.MatchString(cell):
		return "", err
	case failedSheet.MatchString(cell):
		return "", fmt.Errorf("%s is a spreadsheet's error; mend the formula, or type the value", cell)
	}
	return cell, nil
}

func currentIn(table *datalog.Table, cell string, perUnit float64) (float64, error) {
	if cell == "" {
		return math.NaN(), nil
	}
	if x, err := table.Number(cell); err == nil && perUnit > 0 {
		return x * perUnit, nil
	}
	current, err := units.ParseCurrent(cell)
	return units.Amps(current), err
}

// TOML returns the device's file, under a comment.
func (d *Device) TOML(comment string) []byte {
	list := func(texts []string) string {
		for i := range texts {
			texts[i] = tomlfile.Quote(texts[i])
		}
		return "[" + strings.Join(texts, ", ") + "]"
	}
	values := func(state int) (texts []string) {
		for _, c := range d.Choices(state) {
			texts = append(texts, c.Value)
		}
		return texts
	}
	var names []string
	for _, s := range d.Settings {
		names = append(names, s.Name)
	}
	out := fmt.Appendf(nil, "# %s\nformat = %d\nname = %s\nsettings = %s\nstart = %s\nstates = [\n", text.Line(comment), format, tomlfile.Quote(d.Name), list(names), list(values(d.Start)))
	for i, s := range d.States {
		row := values(i)
		if !math.IsNaN(s.Amps) {
			row = append(row, units.Number(1000*s.Amps, 5)+" mA")
		}
		out = fmt.Appendf(out, "  %s,\n", list(row))
	}
	return append(out, "]\n"...)
}
