package loadprofile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

const (
	header = "time_s,current_ma\n"
	clean  = header + "0,100\n1.5,-2.5\n60,0\n"
)

func read(t *testing.T, content string, o datalog.Options) (Profile, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "load.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path, o)
}

func TestFormsOfOneLoadReadAlike(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"clean":         clean,
		"UTF-16":        utf16,
		"German Excel":  "\ufeffTIME_S;CURRENT_MA\r\n0;100\r\n1,5;-2,5\r\n60;0\r\n;\r\n",
		"title, units":  "Radio duty\n\nCurrent (A),Time (ms)\n0.1,0\n-0.0025,1500\n0,60000",
		"comments":      "# radio\n" + header + "0,100\n# sun\n1.5,-2.5\n60,0\nmade by hand\n",
		"late start":    header + "10,100\n11.5,-2.5\n70,0\n",
		"both corners":  header + "0,100\n1.5,100\n1.5,-2.5\n60,-2.5\n60,0\n",
		"BDF":           "Test Time / s,Current / A\n0,-0.1\n1.5,0.0025\n60,0\n",
		"log with gaps": "Test Time / s,Voltage / V,Current / A\n0,3.9,-0.1\n1,,\n1.5,4.0,0.0025\n60,4.0,0\n",
	} {
		if p, err := read(t, content, datalog.Options{}); err != nil || string(p.CSV()) != clean {
			t.Errorf("%s: %v\n%s", name, err, p.CSV())
		}
	}
}

func TestAShortLastRowStillSetsThePeriod(t *testing.T) {
	var rows strings.Builder
	for i := range 30 {
		fmt.Fprintf(&rows, "%d,100\n", i)
	}
	p, err := read(t, header+rows.String()+"600,0", datalog.Options{})
	if err != nil || p.Seconds[len(p.Seconds)-1] != 600 {
		t.Errorf("%v, %v", p.Seconds, err)
	}
}

func TestTheSignCanBeGiven(t *testing.T) {
	for sign, want := range map[string]float64{"negative": 0.1, "positive": -0.1} {
		if p, err := read(t, header+"0,-100\n", datalog.Options{DischargeSign: sign}); err != nil || p.Amps[0] != want {
			t.Errorf("%s: %v, %v", sign, p.Amps, err)
		}
	}
}

func TestBadLoadsAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"0,100\n60,0\n":               "time_s,current_ma",
		header:                        "no rows",
		"time,current\n0,1\n":         "--time-unit",
		"time_s,power_mw\n0,1\n":      "no column holds the current",
		header + "0,1\n5,\n9,0\n":     "both a time and a current",
		header + "0,1\n,5\n9,0\n":     "both a time and a current",
		header + "0,1\n9,1O":          `"1O"`,
		header + "0,1\n9,2\n0,3\n":    "goes back",
		header + "0,-100\n60,0\n":     "--discharge-sign",
		"time_s,volts,amps\n0,4,\n":   "no row with a current",
		header + "0,1\n5,2,5\n9,0\n":  "3 cells",
		header + "0,1\nend of it,0\n": `"end of it"`,
	} {
		_, err := read(t, content, datalog.Options{})
		if fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "load.csv") {
			t.Errorf("%q: %v, want %q", content, err, want)
		}
	}
}

func TestTheLimitOnRows(t *testing.T) {
	if testing.Short() {
		t.Skip("reads two million rows")
	}
	_, err := read(t, header+strings.Repeat("0,1\n", MaxRows+1), datalog.Options{})
	if err == nil || !strings.Contains(err.Error(), "more than 2000000 rows") {
		t.Error(err)
	}
}

func TestAMeasuredLogDrawsItsCapacity(t *testing.T) {
	p, err := Read(testenv.Data(t, "cells/ae-nmc-pouch/NMC_25degC_2C.csv"), datalog.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var mAh float64
	for i := 1; i < len(p.Seconds); i++ {
		mAh += p.Amps[i-1] * (p.Seconds[i] - p.Seconds[i-1]) / 3.6
	}
	if math.Abs(mAh/12800.8-1) > 0.003 {
		t.Errorf("%.1f mAh", mAh)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add("Time;Current\ns;mA\n1;2,5\n1;3\n# x\n4;0")
	f.Add("time_s,volts,amps\n0,4,-1\n1,,\n9,3,-1\n")
	f.Fuzz(func(t *testing.T, content string) {
		p, err := read(t, content, datalog.Options{})
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Fatal(err)
			}
			return
		}
		for i, seconds := range p.Seconds {
			if i == 0 && seconds != 0 || i > 0 && seconds <= p.Seconds[i-1] || math.IsNaN(p.Amps[i]) {
				t.Fatalf("row %d of %v", i, p)
			}
		}
		if _, err := read(t, string(p.CSV()), datalog.Options{DischargeSign: "positive"}); err != nil {
			t.Fatalf("%v\n%s", err, p.CSV())
		}
	})
}
