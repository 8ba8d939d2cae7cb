package profiles

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestFixtures(t *testing.T) {
	frozen, err := os.ReadFile("testdata/format1/line-station.toml")
	if err != nil {
		t.Fatal(err)
	}
	load := func(text string) (*Station, error) {
		path := filepath.Join(t.TempDir(), "station.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return LoadStation(path)
	}
	s, err := load(string(frozen))
	if err != nil || len(s.Fixtures) != 2 || !s.Sharing.Series || s.Bus != "ds2480b:COM4" || byte(s.Fixtures[1].Relay) != 0x3A {
		t.Fatalf("%+v, %v", s, err)
	}
	if again, err := load(string(s.TOML())); !reflect.DeepEqual(s, again) {
		t.Errorf("saved as %+v, %v", again, err)
	}
	for _, c := range [][3]string{
		{"COM5", "com4", "bus of its own"}, {"COM5", "COM3", "bus of its own"}, {"right", "Left", "name of its own"},
		{"3A.02", "3A.01", "relay of its own"}, {"3A.02", "32.02", "DS2413"}, {"series", "parallel", "no wiring"},
	} {
		if _, err := load(strings.Replace(string(frozen), c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %q", c[1], err, c[2])
		}
	}
}
