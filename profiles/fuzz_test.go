package profiles

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

func addFrozen(f *testing.F, names ...string) {
	for _, name := range names {
		data, err := os.ReadFile(frozen(name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
}

// refused reports an error, which must blame the input and be safe to print.
func refused(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && (fault.KindOf(err) != fault.Input || text.Block(err.Error()) != err.Error()) {
		t.Fatalf("refused with %q", err)
	}
	return err != nil
}

func FuzzCellFile(f *testing.F) {
	addFrozen(f, "cell")
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := ParseCell("cell.toml", data); !refused(t, err) && !c.encodesLike(c.TOML()) {
			t.Errorf("it has other bytes once saved as\n%s", c.TOML())
		}
	})
}

func FuzzStationFile(f *testing.F) {
	addFrozen(f, "station", "line-station")
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := tomlfile.Parse("station.toml", data, stationKind.what, newestFormat)
		if refused(t, err) {
			return
		}
		if s, err := readStation(file); !refused(t, err) && (s.Name == "" || text.Line(s.Name) != s.Name) {
			t.Errorf("accepted the name %q", s.Name)
		}
	})
}

func FuzzScriptFile(f *testing.F) {
	addFrozen(f, "script")
	f.Add([]byte("format = 1\nsteps = [{ repeat = 4, steps = ['Repeat 9 times', 'Rest for 5 min', 'End repeat'] }]"))
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) {
		if strings.ContainsAny(string(data), `/\`) {
			t.Skip("it could name any file")
		}
		s, err := ParseScript(folder+"/script.toml", data, nil)
		if refused(t, err) {
			return
		}
		var turns int
		for turn := range s.Turns() {
			if turns++; turn.needsLimits() && (s.Limits.MaxCurrent <= 0 || s.Limits.MinVoltage >= s.Limits.MaxVoltage) {
				t.Fatalf("accepted %q under %+v", turn.Text, s.Limits)
			}
		}
		if d, _ := s.Estimate(); d < 0 || turns < 1 || turns > mostTurns {
			t.Errorf("accepted %d steps, lasting %v", turns, d)
		}
	})
}

func FuzzCondition(f *testing.F) {
	for _, s := range []string{">= 115 mAh", "≤ 0,2 Ah", "110 to 130 mAh", "80 to 110 %", "< 5 % of the rated capacity"} {
		f.Add(s)
	}
	cell, err := LoadCell("lishen-sp0405ac")
	if err != nil {
		f.Fatal(err)
	}
	r := &scriptReader{cell: cell}
	f.Fuzz(func(t *testing.T, condition string) {
		for _, parse := range []func(string) (float64, error){r.capacity, temperatureRise, measuredIn(units.ParseEnergy, units.WattHours)} {
			low, high, err := parseCondition(condition, unsigned(parse), "")
			if err == nil && (!(low <= high) || math.IsInf(low, 0) && math.IsInf(high, 0)) {
				t.Errorf("%q is met from %v to %v", condition, low, high)
			}
		}
	})
}
