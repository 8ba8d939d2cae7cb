package stationfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const sample = `# by the window
format = 1
Name = 'bench # 1' # painted on it
bus = "ds2480b:COM3"

[load] # borrowed
driver = "rigol-dl3000"
address = "serial:COM4"
baud = 19200

# the grey one
[meter]
driver = "manual"
accuracy = "0.5 % + 0.02 mA"
`

func opened(t *testing.T, text string) Draft {
	t.Helper()
	path := filepath.Join(t.TempDir(), "station.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	d, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestOnlyWhatWasChangedIsRewritten(t *testing.T) {
	for _, c := range []struct {
		key             Key
		value, from, to string
	}{
		{Name, `a "b"`, `'bench # 1'`, `"a \"b\""`},
		{Key{"load", "address"}, "usbtmc:/dev/usbtmc0", "\"serial:COM4\"\nbaud = 19200", `"usbtmc:/dev/usbtmc0"`},
		{Key{"load", "driver"}, "", "[load] # borrowed\ndriver = \"rigol-dl3000\"\naddress = \"serial:COM4\"\nbaud = 19200\n", ""},
		{Key{"chamber", "driver"}, "manual", "mA\"\n", "mA\"\n\n[chamber]\ndriver = \"manual\"\n"},
	} {
		d, err := opened(t, "\ufeff"+strings.ReplaceAll(sample, "\n", "\r\n")).With(c.key, c.value).Save()
		saved, _ := os.ReadFile(d.Path)
		if want := strings.Replace(sample, c.from, c.to, 1); err != nil || string(saved) != want {
			t.Errorf("%v: %v\n%s\nwant\n%s", c.key, err, saved, want)
		}
	}
}

func TestFixturesKeepTheirBuses(t *testing.T) {
	const fixtures = "\n[[fixture]]\nname = \"left\"\nbus = \"uart:COM5\"\n"
	got, err := opened(t, "format = 1\n"+fixtures).With(Bus, "w1").edited()
	if err != nil || got != "format = 1\nbus = \"w1\"\n"+fixtures {
		t.Errorf("%v\n%s", err, got)
	}
}

func TestARefusedSaveLeavesTheFile(t *testing.T) {
	const inline = "format = 1\nbus = \"w1\"\nmeter = { driver = \"manual\" }\n"
	overtaken := opened(t, sample)
	if _, err := overtaken.With(Name, "theirs").Save(); err != nil {
		t.Fatal(err)
	}
	for want, d := range map[string]Draft{
		"needs a host and a port": opened(t, sample).With(Key{"load", "address"}, "tcp:"),
		"whole number":            opened(t, sample).With(Key{"load", "baud"}, "fast"),
		"use an editor":           opened(t, inline).With(Key{"meter", "accuracy"}, "1 %"),
		"another program":         overtaken.With(Name, "ours"),
	} {
		before, _ := os.ReadFile(d.Path)
		_, err := d.Save()
		if after, _ := os.ReadFile(d.Path); err == nil || !strings.Contains(err.Error(), want) || string(after) != string(before) {
			t.Errorf("want %q, got %v and\n%s", want, err, after)
		}
	}
}

func FuzzEditing(f *testing.F) {
	f.Add(sample, "tcp:192.0.2.1:5555")
	f.Fuzz(func(t *testing.T, text, value string) {
		d, err := parse("station.toml", []byte(text))
		if err != nil {
			return
		}
		if text, err = d.With(Bus, value).edited(); err != nil {
			return
		}
		if after, err := parse("station.toml", []byte(text)); err != nil || after.Get(Bus) != value || after.Get(Name) != d.Get(Name) {
			t.Errorf("%v\n%s", err, text)
		}
	})
}
