package datalog

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
)

const (
	plainHeader = "Time (s),Voltage (V),Current (A),Temperature (°C)\n"
	bdfHeader   = "Test Time / s,Voltage / V,Current / A,Surface Temperature / degC\n"
)

// step is a steady current, positive when charging, under which the voltage runs straight.
type step struct {
	seconds                  int
	amps, fromVolts, toVolts float64
}

var (
	restFull  = step{60, 0, 4.2, 4.2}
	drain     = step{3600, -1.5, 4.1, 3.0} // 1500 mAh at a mean of 3.55 V
	restEmpty = step{60, 0, 3.2, 3.3}
	refill    = step{5400, 1, 3.4, 4.2}
)

// body writes a row every 10 s, and one at both ends of each step.
func body(sign polarity, steps ...step) string {
	var b strings.Builder
	start := 0
	for _, s := range steps {
		for at := 0; at <= s.seconds; at += 10 {
			volts := s.fromVolts + (s.toVolts-s.fromVolts)*float64(at)/float64(s.seconds)
			fmt.Fprintf(&b, "%d,%.4f,%.4f,25.50\n", start+at, volts, s.amps*float64(sign))
		}
		start += s.seconds
	}
	return b.String()
}

func gzipped(s string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(s)) // a buffer cannot fail
	_ = w.Close()
	return b.String()
}

func save(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func analyzed(t *testing.T, path string, opts Options, discharges int) Analysis {
	t.Helper()
	a, err := Analyze(path, opts)
	if err != nil || len(a.Discharges) != discharges {
		t.Fatalf("got %+v, error %v; want %d discharges", a, err, discharges)
	}
	return a
}

func only(t *testing.T, path string, opts Options) Discharge {
	t.Helper()
	return analyzed(t, path, opts, 1).Discharges[0]
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func refused(t *testing.T, path string, opts Options, want string) {
	t.Helper()
	a, err := Analyze(path, opts)
	if fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), want) {
		t.Errorf("got %+v, error %v; want an input error with %q", a, err, want)
	}
}

func noted(t *testing.T, a Analysis, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(a.Assumed, "\n"), want) {
		t.Errorf("the notes %q lack %q", a.Assumed, want)
	}
}
