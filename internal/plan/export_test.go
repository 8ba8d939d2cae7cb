package plan

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

var pulses = loadprofile.Profile{Seconds: []float64{0, 10, 60}, Amps: []float64{0.1, 0.005, 0}}

func TestTheScriptLoadsWithItsPromiseAndLimits(t *testing.T) {
	for _, e := range []Export{
		{Name: "../it's \"odd\"\n", Load: pulses, Repeat: true, Cutoff: 3.125, Cell: rigtest.Cell(t), Simulated: true},
		{Name: "節電", Load: pulses},
		{Load: loadprofile.Profile{Seconds: []float64{0}, Amps: []float64{0.1}}},
	} {
		e.Promise = 5400
		dir := t.TempDir()
		paths, err := e.Write(dir)
		rigtest.Must(t, err)
		s, err := profiles.LoadScript(paths.Script, nil)
		rigtest.Must(t, err)
		d, _ := s.Estimate()
		if s.Promise != 90*time.Minute || (s.Cell == nil) != (e.Cell == nil) || len(s.Warnings) > 0 || !strings.HasPrefix(paths.Load, dir) ||
			!strings.Contains(s.Name, "full pack") || strings.Contains(s.Name, "simulated") != e.Simulated ||
			units.MilliAmps(s.Limits.MaxCurrent) > 151 || e.Name == "節電" && d != time.Minute {
			t.Errorf("%v, %v:\n%s", d, s.Warnings, s.Text)
		}
	}
}

func TestOtherFilesAreReplacedOnlyOnRequest(t *testing.T) {
	e, dir := Export{Name: "a", Load: pulses}, t.TempDir()
	paths, err := e.Check(dir)
	rigtest.Must(t, err)
	rigtest.Must(t, os.WriteFile(paths.Script, []byte("mine"), 0o600))
	if _, err := e.Write(dir); err == nil {
		t.Error("it replaced a file")
	}
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("it left %v", left)
	}
	for _, e.Replace = range []bool{true, false} { // the same files again need no request
		_, err = e.Write(dir)
		rigtest.Must(t, err)
	}
}
