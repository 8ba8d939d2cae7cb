package profiles

import (
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/ds2780"
)

func mustLoadCell(t *testing.T, name string) *Cell {
	t.Helper()
	c, err := LoadCell(name)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func applied(t *testing.T, name string, p ds2780.Params) ds2780.Params {
	t.Helper()
	if err := mustLoadCell(t, name).Apply(&p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestApplyKeepsWhatTheProfileLeavesOut(t *testing.T) {
	var want ds2780.Params
	want.SetGain(0x041B)
	want.SetTempco(9)
	want.SetBias(-4)
	want.SetControl(ds2780.PMOD | ds2780.RNAOP)
	got := applied(t, "datasheet-example", want)
	if model := "0C80D7149A1E08320D230F1C262707101D120205050A"; got.Model().String() != model {
		t.Errorf("got %v, want %s", got.Model(), model)
	}
	if want.SetModel(got.Model()); got != want {
		t.Errorf("got %X, want %X", got[:], want[:])
	}
	if c := applied(t, editedSample(t, "cell", "rnaop = false", ""), want); c.Control() != ds2780.UVEN|ds2780.RNAOP {
		t.Errorf("CONTROL is %v; want UVEN set, PMOD cleared and RNAOP kept", c.Control())
	}
}

func TestWrittenCellLoadsToTheSameBytes(t *testing.T) {
	for _, name := range append(BuiltinCells(), frozen("cell")) {
		c := mustLoadCell(t, name)
		again, err := ParseCell("again", c.TOML())
		if err != nil {
			t.Fatal(err)
		}
		var got ds2780.Params
		if err := again.Apply(&got); err != nil || got != applied(t, name, ds2780.Params{}) || again.Name != c.Name {
			t.Errorf("%s changed (%v):\n%s", name, err, c.TOML())
		}
	}
}

func TestTemperaturesMayComeInAnyOrder(t *testing.T) {
	reverse := strings.NewReplacer("0, 10, 20, 30, 40", "40, 30, 20, 10, 0", "126, 130, 138, 145, 150", "150, 145, 138, 130, 126",
		"23, 20, 16, 10, 6", "6, 10, 16, 20, 23", "10, 5, 3, 1, 0", "0, 1, 3, 5, 10")
	data, _ := builtinCell("lishen-sp0405ac")
	got, err := ParseCell("reversed", []byte(reverse.Replace(string(data))))
	if err != nil || got.Model != mustLoadCell(t, "lishen-sp0405ac").Model {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestCellWarnings(t *testing.T) {
	for temperatures, want := range map[string]string{
		"[10, 20, 40]": "held flat below 10 °C",
		"[0, 20, 30]":  "held flat above 30 °C",
		"[0, 20, 40]":  "replaces the calibrated gain",
	} {
		c := mustLoadCell(t, editedSample(t, "cell", "[0, 20, 40]", temperatures))
		if !strings.Contains(strings.Join(c.Warnings, "\n"), want) {
			t.Errorf("%s: no %q in %q", temperatures, want, c.Warnings)
		}
	}
}
