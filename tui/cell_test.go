package tui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

const cellExample = "lishen-sp0405ac"

// cellWith returns the screen with the example cell, and some of its keys retyped.
func cellWith(t *testing.T, typed map[string]string) *cellScreen {
	t.Helper()
	c := newCellScreen(testSession(t, Config{Station: "sim", Cell: cellExample})).(*cellScreen)
	for i, k := range cellKeys {
		if value, ok := typed[k.key]; ok {
			c.form.fields[i].value = value
		}
	}
	c.draft = draftCell(&c.form)
	return c
}

func TestCellViews(t *testing.T) {
	for name, typed := range map[string]map[string]string{"valid": nil, "mistakes": {"rated_capacity": "140", "full_mah": "126 130"}} {
		t.Run(name, func(t *testing.T) {
			c := cellWith(t, typed)
			requireGolden(t, c.session, c)
		})
	}
}

func TestCellFormKeepsEveryKeyOfAProfile(t *testing.T) {
	cell := cellWith(t, map[string]string{
		"name": `a "b" \ c`, "match_rsnsp": "yes", "full_mah": "126,5; 130, 138 145 150",
		"rsgain": "1,25", "rstc_ppm_per_c": "61", "ab": "3.125 uV", "uven": "yes", "pmod": "no",
	}).draft.cell
	if cell == nil {
		t.Fatal("the form was refused")
	}
	profile := string(cell.TOML())
	for _, want := range []string{"[126.5, 130, 138,", "match_rsnsp = true", "rsgain = 1.25", "rstc_ppm_per_c = 61", "3.125 µV", "uven = true", "pmod = false"} {
		if !strings.Contains(profile, want) || strings.Contains(profile, "rnaop") {
			t.Errorf("no %q, or an rnaop, in\n%s", want, profile)
		}
	}
	f, err := cellForm(cell)
	rigtest.Must(t, err)
	if again := draftCell(&f); again.cell == nil || string(again.cell.TOML()) != profile {
		t.Errorf("it came back as %+v", again)
	}
}

func TestCellMistakesPointAtTheirField(t *testing.T) {
	for i, k := range cellKeys {
		if k.kind == cellSwitch || k.key == "name" {
			continue
		}
		c := cellWith(t, nil)
		c.form.fields[i].value = `1 "x`
		if d := draftCell(&c.form); d.cell != nil || !slices.ContainsFunc(d.mistakes, func(r cellRemark) bool { return r.field == i }) {
			t.Errorf("%s: %+v", k.label, d.mistakes)
		}
	}
}

func TestCellDecodeTrustsOnlyAResistorThatAgrees(t *testing.T) {
	known := cellWith(t, nil).cell
	bytes, _, err := known.Model.Encode()
	rigtest.Must(t, err)
	other := &profiles.Cell{Model: known.Model}
	other.Model.SenseResistor = units.FromOhms(0.02)
	for cell, ohms := range map[*profiles.Cell]float64{known: 0.22, other: 0.2, nil: 0.2} {
		if model, _, err := cellDecode(bytes, cell); err != nil || model.SenseResistor != units.FromOhms(ohms) {
			t.Errorf("%v, %v; want %g ohm", model.SenseResistor, err, ohms)
		}
	}
}

func TestCellIsEditedWrittenSavedAndOpened(t *testing.T) {
	d := drive(t, Config{Station: "sim", Cell: cellExample})
	d.press("2").sees("AC 1340")
	d.press("down", "enter", "ctrl+u", "150").sees("! Rated capacity:")
	d.press("enter", "w").sees("right first")
	d.press("enter", " mAh").sees("AC 14A0")
	d.press("enter", "d").sees("differs from the form", "14A0")
	d.press("esc", "w").sees("Write this").press("n").sees("Nothing was written.")
	d.press("w").sees("Write this").press("y").sees("Written and verified")
	if backups, _ := os.ReadDir(filepath.Join(d.config.DataDir, "backups")); len(backups) != 1 {
		t.Errorf("backups: %v", backups)
	}
	d.press("d").sees("holds just these values")

	d.press("s").sees("Save as?").press("ctrl+u", "mine", "enter").sees("Saved as")
	d.press("enter", "ctrl+u", "160 mAh", "enter", "s").sees("Save as?").press("enter").sees("Replace it?").press("n")
	d.press("o").sees("Drop them?").press("y").sees("mine.toml")
	d.press("end", "up", "enter").sees("Opened", "150 mAh")
	d.press("o").sees("built in").press("enter").sees("Opened")
	d.press("o").sees("built in").press("down", "enter").sees("140 mAh")
	d.press("r").sees("Read from the chip", "150 mAh", "AC 14A0")
}
