package tui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
)

func TestPolicyViews(t *testing.T) {
	t.Setenv("TERM", "xterm")
	p := newPolicyScreen(testSession(t, Config{Station: "sim"})).(*policyScreen)
	p.enter()
	for name, levels := range map[string][]string{
		"composing": {"lifetime > 15 h and ecg on", "and power = -10 dBm or rate MAX"},
		"mistake":   {"lifetime > 15 h", "rate = 200 Hz and rate = 500 Hz"},
	} {
		p.rules = policyRules(levels)
		p.preview = previewPolicy(p.draft())
		p.why.text = p.preview.text
		t.Run(name, func(t *testing.T) { requireGolden(t, p.session, p) })
	}
	p.preparing = true
	t.Run("preparing", func(t *testing.T) { requireGolden(t, p.session, p) })
	p.live = &policyRun{}
	p.live.absorb(bench.Sample{Gauge: discharging(0.4)})
	p.live.absorb(bench.Note{Text: "At 3 h: rate = 200 Hz, at 9.2 mA: lifetime > 15 h."})
	for i := range 60 {
		p.live.decided(manage.Entry{
			Seconds: 360 * float64(i), State: map[string]string{"rate": "200 Hz"}, Applied: true, Measured: new(9.21), Expected: 9.2,
			Lifetime: 56500 - 3600*float64(i/30), Target: 54000, Why: "lifetime > 15 h", Alert: "15 h is out of reach",
		})
	}
	t.Run("running", func(t *testing.T) { requireGolden(t, p.session, p) })
}

func TestPolicyLevelsSurviveTheComposer(t *testing.T) {
	for written, want := range map[string]string{
		"OR ecg on  AND rate>=500":             "or ecg = on and rate >= 500",
		"rate MAX or Heart rate ≥ on":          "and rate MAX or Heart rate ≥ on",
		"or (ecg on or rate MIN) and power<0":  "or (ecg on or rate MIN) and power<0",
		"ecg on and (rate = 200 or power MAX)": "and ecg on and (rate = 200 or power MAX)",
	} {
		if got := policyLevels(policyRules([]string{"lifetime > 1 h", written})); !slices.Equal(got, []string{"lifetime > 1 h", want}) {
			t.Errorf("%q became %q", written, got)
		}
	}
}

func TestEveryTabFitsBesideTheBadge(t *testing.T) {
	s := testSession(t, Config{Station: "sim"})
	m := newShell(s, screens(s))
	for m.shown = range m.screens {
		if line := ansi.Strip(m.tabs()); ansi.StringWidth(line) > 80 || !strings.Contains(line, setupTitle) || !strings.HasSuffix(line, " SIMULATED") {
			t.Errorf("got %q", line)
		}
	}
}

func TestAPolicyFromRulesToTheManager(t *testing.T) {
	d := drive(t, Config{Station: "sim", Speed: 3000})
	d.press("7").sees("lifetime > [12 h]", "8.91 mA").press("enter", "ctrl+u", "2 d", "enter").sees("ALERT", "7.02 mA")
	d.press("enter", "ctrl+u", "13 h", "enter", "l", "right", "a", "right", "tab", "tab", "right").sees("MISTAKE in level 2")
	d.press("m").sees("First put right level 2").press("tab", "right").sees("[OR ]", "Paths weighed").press("up", "x")
	d.press("s", "mine", "enter").sees("Saved as")
	saved, err := policy.Read(filepath.Join(d.config.DataDir, policyFolder, "mine.toml"))
	if err != nil || !slices.Equal(saved.Levels, []string{"lifetime > 13 h", "and rate = 500 Hz"}) {
		t.Fatalf("%+v, %v", saved, err)
	}
	d.press("x").sees("not saved").press("o", "mine", "enter").sees("Opened mine", "Level 2")
	d.press("m", "s").sees("does not hold the model")
	d.press("4", "enter", "ctrl+u", scriptFile(t, `"Program the gauge", "Discharge at 1 mA for 10 s"`), "enter", "s").sees("another test")
	d.press("7", "down", "left", "down", "left", "left", "s").sees("Target", "13 h", "rate = 500 Hz", "rate = 200 Hz")
	d.press("s", "y").sees("back to the rules").press("end").sees("Decisions:").press("enter").sees("Level 2")
}

func TestPolicyTakesAnotherDevice(t *testing.T) {
	table := filepath.Join(t.TempDir(), "lamp.csv")
	if err := os.WriteFile(table, []byte("mode,current_ma\ndim,2\nbright,20\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	d := drive(t, Config{Station: "sim"}).press("7", "up", "enter", table, "enter").sees("[lamp] 2 states", "mode = dim")
	d.press("l", "tab", "right", "tab", "right").sees("gave way: mode = bright").press("+").sees("Current 20 mA", "ALERT")
	d.press("m", "left", "s").sees("name the program")
}

func TestPolicyArgumentsAreSplitWithoutAShell(t *testing.T) {
	s := newPolicySetup(false)
	s.program.value, s.arguments.value = "set", `-p  "COM 3" $(x)`
	if c, err := s.command(); err != nil || !slices.Equal(c.(*manage.Command).Args, []string{"-p", "COM 3", "$(x)"}) {
		t.Errorf("%+v, %v", c, err)
	}
}
