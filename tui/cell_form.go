package tui

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/profiles"
)

type cellKind int

const (
	cellText cellKind = iota
	cellNumber
	cellList
	cellSwitch
)

const (
	cellChipTable = "chip"
	cellKeep      = "keep" // what the chip has
)

// cellKeys ties each field of the form to its key in a profile.
var cellKeys = []struct {
	table, key  string
	kind        cellKind
	label, help string
}{
	{"", "name", cellText, "Name", "What this cell is called in reports."},
	{"", "rated_capacity", cellText, "Rated capacity", "From the cell's label, such as 140 mAh."},
	{"", "sense_resistor", cellText, "Sense resistor", "The resistor on the board, such as 220 mOhm."},
	{"", "match_rsnsp", cellSwitch, "Match RSNSP", "Yes makes every reader of the pack right, but only once its gain is calibrated."},
	{"full_detect", "voltage", cellText, "Full above", "The cell is full above this voltage, such as 4.2 V, once the current has fallen."},
	{"full_detect", "current", cellText, "  and under", "The charging current under which the cell is full, such as 50 mA."},
	{"active_empty", "voltage", cellText, "Empty below", "The cell is empty below this voltage, such as 3.0 V."},
	{"active_empty", "current", cellText, "  and over", "The gauge learns at empty only if the load draws more than this, such as 6.5 mA."},
	{"curves", "temperature_c", cellList, "At °C", "The temperatures of the three curves, with spaces between them."},
	{"curves", "full_mah", cellList, "Full mAh", "The charge when full, at each temperature."},
	{"curves", "active_empty_mah", cellList, "Active empty", "The mAh left when the working load stops, at each temperature."},
	{"curves", "standby_empty_mah", cellList, "Standby empty", "The mAh left when the standby load stops, at each temperature."},
	{cellChipTable, "rsgain", cellNumber, "Gain RSGAIN", "A factor, such as 1.02. Left empty, each pack keeps its own calibration."},
	{cellChipTable, "rstc_ppm_per_c", cellNumber, "Tempco RSTC", "In ppm/°C. Left empty, each pack keeps its own."},
	{cellChipTable, "ab", cellText, "Bias AB", "Such as 3 uV. Left empty, each pack keeps its own."},
	{cellChipTable, "uven", cellSwitch, "UVEN", "Yes lets the gauge sleep when the cell's voltage is too low."},
	{cellChipTable, "pmod", cellSwitch, "PMOD", "Yes lets the gauge sleep when its data line stays low."},
	{cellChipTable, "rnaop", cellSwitch, "RNAOP", "Yes moves the gauge's Read ROM command from 33 to 39."},
}

// cellForm returns the form for a cell, or an empty one for nil.
func cellForm(cell *profiles.Cell) (form, error) {
	profile := []byte("format = 1\n")
	if cell != nil {
		profile = cell.TOML()
	}
	file, err := tomlfile.Parse("the profile", profile, "cell profile", 1)
	if err != nil {
		return form{}, err
	}
	var f form
	for _, k := range cellKeys {
		at, table := &field{label: k.label, help: k.help}, file.Table
		if k.kind == cellSwitch {
			if at.choices = []string{"no", "yes"}; k.table == cellChipTable {
				at.choices = []string{cellKeep, "no", "yes"}
			}
			at.value, at.fixed = at.choices[0], true
		}
		if k.table != "" {
			table = file.Get(k.table).Table()
		}
		if v := table.Get(k.key); v.Present() {
			at.value = k.kind.typed(v)
		}
		f.fields = append(f.fields, at)
	}
	return f, nil
}

// typed returns a profile's value as the user would type it.
func (k cellKind) typed(v *tomlfile.Value) string {
	switch k {
	case cellNumber:
		return strconv.FormatFloat(v.Number(), 'f', -1, 64)
	case cellList:
		var items []string
		for _, item := range v.List() {
			items = append(items, cellNumber.typed(item))
		}
		return strings.Join(items, " ")
	case cellSwitch:
		return map[bool]string{false: "no", true: "yes"}[v.Bool()]
	default:
		return v.Text()
	}
}

// written is the reverse of typed. Numbers go in quotes, where they may have a decimal comma.
func (k cellKind) written(typed string) string {
	switch k {
	case cellList:
		items := strings.Fields(strings.ReplaceAll(typed, ";", " "))
		for i, item := range items {
			items[i] = tomlfile.Quote(strings.TrimSuffix(item, ","))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case cellSwitch:
		return strconv.FormatBool(typed == "yes")
	default:
		return tomlfile.Quote(typed)
	}
}

// cellRemark is a mistake or a warning, about one field or, with -1, about none.
type cellRemark struct {
	field int
	text  string
}

// cellDraft is what a form amounts to: a cell, or else mistakes.
type cellDraft struct {
	cell               *profiles.Cell
	mistakes, warnings []cellRemark
}

var cellPlace = regexp.MustCompile(`^form:(\d+): [^:]*: `)

// draftCell reads the form, with what is being typed, as a profile, so that the
// form accepts and refuses just what a file would.
func draftCell(f *form) cellDraft {
	lines, fieldOn, table := []string{"format = 1"}, map[string]int{}, ""
	for i, k := range cellKeys {
		value := f.fields[i].value
		if f.typing() && i == f.cursor {
			value = strings.TrimSpace(f.input.Value())
		}
		if k.table == cellChipTable && (value == "" || value == cellKeep) {
			continue
		}
		if k.table != table {
			table, lines = k.table, append(lines, "["+k.table+"]")
		}
		lines = append(lines, k.key+" = "+k.kind.written(value))
		fieldOn[strconv.Itoa(len(lines))] = i
	}
	remarks := func(messages []string) (all []cellRemark) {
		for _, message := range messages {
			r := cellRemark{-1, strings.TrimPrefix(message, "form: ")}
			if place := cellPlace.FindStringSubmatch(message); place != nil {
				if i, ok := fieldOn[place[1]]; ok {
					r = cellRemark{i, fmt.Sprintf("%s: %s", cellFieldName(i), message[len(place[0]):])}
				}
			}
			all = append(all, r)
		}
		return all
	}
	cell, err := profiles.ParseCell("form", []byte(strings.Join(lines, "\n")))
	if err != nil {
		return cellDraft{mistakes: remarks(strings.Split(err.Error(), "\n"))}
	}
	d := cellDraft{cell: cell, warnings: remarks(cell.Warnings)}
	for i, w := range d.warnings {
		cell.Warnings[i] = w.text
	}
	return d
}

// cellFieldName completes the label of a field that carries on from the one above.
func cellFieldName(i int) string {
	if label := cellKeys[i].label; strings.HasPrefix(label, " ") {
		return cellKeys[i-1].label + " ..." + label[1:]
	}
	return cellKeys[i].label
}
