package tui

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/units"
)

func TestTestsViews(t *testing.T) {
	t.Setenv("TERM", "xterm")
	screen := newTests(testSession(t, Config{Station: "sim"})).(*tests)
	screen.enter()
	t.Run("choosing", func(t *testing.T) { requireGolden(t, screen.session, screen) })
	screen.live = &runView{}
	screen.live.absorb(bench.StepStarted{Number: 2, Of: 3, Text: "Discharge at 24 mA until 3.0 V"})
	for i := range 60 {
		share := float64(i) / 100
		screen.live.absorb(bench.Sample{
			Elapsed: time.Duration(i) * 3 * time.Minute, Gauge: discharging(share), Progress: share,
			Delivered: units.FromMilliAmpHours(120 * share), TimeLeft: 123 * time.Minute, ModelTimeLeft: 2 * time.Hour,
		})
	}
	t.Run("running", func(t *testing.T) { requireGolden(t, screen.session, screen) })
}

func scriptFile(t *testing.T, steps string) string {
	path := filepath.Join(t.TempDir(), "t.toml")
	script := "format = 1\nsteps = [" + steps + "]\n[limits]\nmin_voltage = '2.5 V'\nmax_voltage = '4.25 V'\nmax_current = '2C'\nmax_temperature = '45 C'\n[expect]\ncapacity = '> 100 mAh'"
	if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestATestFromChoiceToVerdict(t *testing.T) {
	script := scriptFile(t, `"Prompt: Shut the door.", "Program the gauge", "Discharge at 1C until 3 V"`)
	drive(t, Config{Station: "sim", Speed: 1e6}).press("4", "enter", "ctrl+u", script, "enter").sees("Discharge at 1C").
		press("s").sees("Shut the door. Then press Enter.").press("enter").sees("PASS", "Mean SOC error", "Lifetime error")
}

func TestPauseAllOffAndResume(t *testing.T) {
	d := drive(t, Config{Station: "sim", Speed: 300})
	d.press("4", "enter", "ctrl+u", scriptFile(t, `"Discharge at 10 mA until 3 V"`), "enter", "s").sees("Step 1 of 1", "under way: the test")
	d.press("p").sees("PAUSED").press("p", "q").sees("Stop the test, and quit?").press("n").sees("Step 1 of 1")
	d.press("1").sees("The bus is in use").press("f12").sees("Everything is off.", "DS2780")
	d.press("4").sees("ABORTED").press("enter", "r").sees("Step 1 of 1").press("s", "y").sees("ABORTED")
	if runs, _ := os.ReadDir(filepath.Join(d.config.DataDir, "runs")); len(runs) != 1 {
		t.Errorf("resuming left %d runs", len(runs))
	}
}
