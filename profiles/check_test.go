package profiles

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// frozen returns the path of a format-1 sample. Those files must never change.
func frozen(kind string) string { return filepath.Join("testdata", "format1", kind+".toml") }

// editedSample saves a copy of a frozen sample with one piece of text replaced.
func editedSample(t *testing.T, kind, from, to string) string {
	t.Helper()
	data, err := os.ReadFile(frozen(kind))
	if err != nil || !strings.Contains(string(data), from) {
		t.Fatalf("no %q in the %s sample: %v", from, kind, err)
	}
	path := filepath.Join(t.TempDir(), kind+".toml")
	if err := os.WriteFile(path, []byte(strings.Replace(string(data), from, to, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCheckTellsTheKind(t *testing.T) {
	for _, want := range []string{"cell", "station", "script"} {
		if kind, _, err := Check(frozen(want), nil); err != nil || kind != want {
			t.Errorf("got %q, %v; want %q", kind, err, want)
		}
	}
	if _, err := LoadCell(frozen("script")); !strings.Contains(fmt.Sprint(err), "this is a script, not a cell profile") {
		t.Errorf("got %v", err)
	}
}

func TestMistakesArePlacedAndExplained(t *testing.T) {
	for _, c := range []struct{ kind, from, to, place, advice string }{
		{"cell", `"1000 mAh"`, "1000", ":4: rated_capacity", "no unit"},
		{"cell", "20 mΩ", "20 Ω", ":5: sense_resistor", "3.92 mΩ to 1 Ω"},
		{"cell", "50 mA", "5 A", ":9: full_detect.current", "637.5 mA"},
		{"cell", "[0, 20, 40]", "[0, 20, 104]", ":16: curves.temperature_c[3]", "Celsius"},
		{"cell", "[0, 20, 40]", "[0, 20, 20]", ":16: curves.temperature_c[3]", "twice"},
		{"cell", "1004.5", "1004,5", ":17: curves.full_mah", "4 values for 3 temperatures"},
		{"cell", "1004.5", "1100", ":17: curves.full_mah[2]", "after interpolation"},
		{"cell", "5, 0]", "5, 1]", ":19: curves.standby_empty_mah[3]", "must be 0"},
		{"cell", "1.043", "2.5", ":22: chip.rsgain", "1.999"},
		{"cell", "uven", "uvem", ":25: chip.uvem", "did you mean uven?"},
		{"station", ":5555", "", ":8: load.address", "port"},
		{"station", "serial:COM3", "COM3", ":16: meter.address", "serial:PORT"},
		{"script", "lishen-sp0405ac", "lishen-sp0405", ":4: cell", "did you mean"},
		{"script", "Rest for", "Rets for", ":8: steps[3]", "did you mean rest?"},
		{"script", "until 3.0 V", "until 2.5 V", ":9: steps[4]", "below min_voltage"},
		{"script", "at 24 mA", "at 24 A", ":9: steps[4]", "above max_current"},
		{"script", "max_current = \"140 mA\"\n", "", ":12: limits.max_current", "missing"},
	} {
		path := editedSample(t, c.kind, c.from, c.to)
		_, _, err := Check(path, nil)
		got := fmt.Sprint(err)
		if fault.KindOf(err) != fault.Input || !strings.HasPrefix(got, path+c.place) || !strings.Contains(got, c.advice) || strings.Contains(got, "\n") {
			t.Errorf("%q: got %q; want one line at %q with %q", c.to, got, c.place, c.advice)
		}
	}
}
