package policy

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

func node(t testing.TB) *Device {
	t.Helper()
	d, err := ReadDevice(BuiltinDevice)
	if err != nil || len(d.States) != 60 {
		t.Fatal(err)
	}
	return d
}

func decide(t testing.TB, d *Device, mAh float64, levels ...string) Decision {
	t.Helper()
	p, errs := New(d, levels)
	if errs != nil {
		t.Fatalf("%q: %v", levels, errs)
	}
	return p.Decide(Situation{State: d.Start, Currents: d.Currents(), Supply: Counted(mAh / 1000)})
}

func TestTheThesisTestsAndTheirKin(t *testing.T) {
	d := node(t)
	for _, c := range []struct {
		levels         []string
		state, gaveWay string
	}{
		{[]string{"lifetime MAX or rate = 1000", "and power = −10 dBm"}, "-10 dBm, rate = 200 Hz, heart_rate = off, ecg = off", ""},
		{[]string{"lifetime > 14 h and ECG on or rate = 1000"}, "0 dBm, rate = 500 Hz, heart_rate = on, ecg = on", ""},
		{[]string{"Maximise Lifetime", "Power=0dBm"}, "-5 dBm, rate = 200 Hz, heart_rate = off, ecg = off", "Power=0dBm"},
		{[]string{"lifetime≥18,5 h AND(Heart Rate = enabled)", "rate = max"}, "0 dBm, rate = 200 Hz, heart_rate = on, ecg = on", ""},
		{[]string{"rate = 1 kHz and lifetime > 3 days"}, "0 dBm, rate = 1000 Hz, heart_rate = off, ecg = off", "lifetime > 3 days"},
	} {
		got := decide(t, d, 150, c.levels...)
		if d.Describe(got.State) != "power = "+c.state || strings.Join(got.GaveWay, "") != c.gaveWay || (got.Alert != "") != strings.HasPrefix(c.gaveWay, "lifetime") {
			t.Errorf("%q: %s; gave way: %q; %s", c.levels, d.Describe(got.State), got.GaveWay, got.Alert)
		}
	}
}

func write(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestMistakesPointToTheirLine(t *testing.T) {
	for level, want := range map[string]string{
		"rat = 200":                         `did you mean "rate"`,
		"rate = 300":                        "200 Hz, 500 Hz, 1000 Hz",
		"rate > 1000":                       "can never hold",
		"rate = 200 dBm":                    "can never hold",
		"rate = 200 and rate = 500":         "cannot hold together",
		"lifetime > 2 h and lifetime < 1 h": "cannot hold together",
		"lifetime > 15":                     "unit",
		"rate MAX and power MIN":            "only one",
		"(rate = 200":                       "not closed",
		"rate = 200 or":                     "missing",
		"fast":                              "not a rule",
		strings.Repeat("(", 1000):           "nest",
		strings.Repeat("(ecg on or ecg off) and ", 11) + "rate = 200": "1024 paths",
	} {
		_, err := Read(write(t, "p.toml", fmt.Sprintf("format = 1\ndevice = 'ecg-node'\nlevels = [\n'power < 0',\n'%s',\n]", level)))
		if err == nil || !strings.Contains(err.Error(), "p.toml:5:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v, want %q", level, err, want)
		}
	}
}

func TestFrozenFilesOpenAndSurviveSaving(t *testing.T) {
	p, err := Read("testdata/format1/policy.toml")
	for range 2 {
		if err != nil {
			t.Fatal(err)
		}
		d := p.Decide(Situation{State: p.Device.Start, Currents: p.Device.Currents(), Supply: Counted(p.AmpHours)})
		if got := p.Explain(d); p.Device.Start != 2 || !strings.Contains(got, "State     rate = 1 Hz, led = on, mode = loud") || !strings.Contains(got, "gave way: lifetime >= 2 d") {
			t.Errorf("got\n%s", got)
		}
		p.DeviceFile = write(t, "d.toml", string(p.Device.TOML("")))
		p, err = Read(write(t, "p.toml", string(p.TOML())))
	}
}

func TestATableIsReadAsItsTOMLIs(t *testing.T) {
	want, _ := ReadDevice("testdata/format1/device.toml")
	got, err := ReadDevice(write(t, "d.CSV", "\ufeffMeasured on Monday\r\n\r\nRate (Hz);Current (mA);LED;Mode\r\n5;12;on;loud\r\n1;4;ON;quiet\r\n1,0;6;on;loud\r\n2;7,5;off;loud\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	got.Name, got.Start = want.Name, want.Start
	if !reflect.DeepEqual(got.TOML(""), want.TOML("")) {
		t.Errorf("got\n%s", got.TOML(""))
	}
	blank, err := ReadDevice(write(t, "d.toml", "format = 1\nsettings = ['a', 'b']\nvalues = [[1, 2, 3], [true, false]]"))
	if err != nil || len(blank.States) != 6 || blank.Measured() == nil {
		t.Errorf("got %v, %v", blank, err)
	}
}

func FuzzLevels(f *testing.F) {
	f.Add("lifetime MAX or rate = 1000", "or (ecg on and power <= -5 dBm)")
	d := node(f)
	f.Fuzz(func(t *testing.T, first, second string) {
		if p, errs := New(d, []string{first, second}); errs == nil {
			if got := p.Decide(Situation{Currents: d.Currents(), Supply: Counted(0.14)}); !strings.Contains(p.Explain(got), d.Describe(got.State)) {
				t.Error("the choice is not explained")
			}
		}
	})
}

func FuzzDevice(f *testing.F) {
	f.Add(BuiltinDeviceText)
	f.Add([]byte("format = 1\nsettings = ['a', 'b']\nvalues = [[1, 2, 3], [true, false]]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if d, err := readDevice(tomlfile.Parse("d", data, "device", format)); err == nil && d.Describe(d.Start) == "" {
			t.Error("it has no start")
		}
	})
}
