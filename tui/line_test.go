package tui

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/line"
)

var lineFixtures = []line.Fixture{
	{Name: "1", State: line.Failed, Serial: "LP-000213", Reason: "the gain is 12.4 % off, and may be 5 %; check the sense resistor"},
	{Name: "2", State: line.Passed, Serial: "LP-000214"},
	{Name: "3", State: line.Working, Serial: "LP-000215", Step: line.Calibrate, Detail: "reading 3 of 5", Progress: 0.6},
	{Name: "4", State: line.NeedsScan},
	{Name: "5", State: line.Empty},
	{Name: "6", State: line.BenchError, Serial: "LP-000216", Reason: "the meter gave no answer"},
	{Name: "7", State: line.OutOfOrder, Reason: "COM9 is unplugged"},
	{Name: "8", State: line.NeedsScan, Reason: "LP-000214 belongs to another pack"},
}

func lineAtWork(t *testing.T, fixtures []line.Fixture) *lineScreen {
	t.Helper()
	m := newLine(testSession(t, Config{Station: "sim"})).(*lineScreen)
	m.recipe, m.running, m.scan, m.scans = &line.Recipe{Name: "Lishen 140", Scanned: true}, true, newInput(""), make(chan line.Scan, 1)
	m.lot.value, m.operator.value = "2651", "Ana"
	m.hear(line.Event{Changed: -1, Simulated: true, Fixtures: fixtures, Totals: line.Totals{Passed: 205, Failed: 7, Errors: 1, Cycle: 31400 * time.Millisecond, Elapsed: time.Hour}})
	return m
}

func TestLineView(t *testing.T) {
	for _, n := range []int{1, 2, 8} {
		m := lineAtWork(t, lineFixtures[:n])
		t.Run(fmt.Sprint(n), func(t *testing.T) { requireGolden(t, m.session, m) })
	}
	m := newLine(testSession(t, Config{Station: "sim"})).(*lineScreen)
	m.enter()
	t.Run("form", func(t *testing.T) { requireGolden(t, m.session, m) })
}

func TestLineShowsEveryVerdictLarge(t *testing.T) {
	for n := 1; n <= 8; n++ {
		m := lineAtWork(t, slices.Repeat(lineFixtures[:1], n))
		for height := range 21 {
			view := ansi.Strip(m.view(80, height))
			if height >= 15 && (strings.Count(view, "FAIL") != n || strings.Count(view, "the gain is") != n || strings.Count(view, "█") < 9*n) {
				t.Errorf("%d fixtures in %d lines:\n%s", n, height, view)
			}
		}
	}
}

func TestLineRingsForTroubleOnly(t *testing.T) {
	m := lineAtWork(t, nil)
	for i, f := range lineFixtures {
		m.commands = nil
		m.hear(line.Event{Fixtures: lineFixtures, Changed: i})
		if rang := len(m.commands) > 0; rang != (i == 0 || i == 5 || i == 7) {
			t.Errorf("%s: rang is %v", f.State, rang)
		}
	}
}

func TestLineTakesAScanForNoCommand(t *testing.T) {
	m := lineAtWork(t, lineFixtures)
	frame := newShell(m.session, []screen{m, newSetup(m.session)})
	for _, end := range []tea.KeyType{tea.KeyEnter, tea.KeyTab, tea.KeyCtrlJ} {
		frame.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("2q-s7")})
		frame.Update(tea.KeyMsg{Type: end})
		if len(m.scans) != 1 || (<-m.scans).Serial != "2q-s7" || frame.shown != 0 {
			t.Errorf("a scan that ends with %v was lost", end)
		}
	}
}

func TestLineSendsAScanToTheFixtureItAsksFor(t *testing.T) {
	m := lineAtWork(t, []line.Fixture{{Name: "a", State: line.Empty}, {Name: "b", State: line.NeedsScan}})
	m.hear(line.Event{Fixtures: []line.Fixture{{Name: "a", State: line.NeedsScan}, {Name: "b", State: line.NeedsScan}}})
	m.scan.SetValue("LP-1")
	m.submit()
	if got, view := <-m.scans, m.view(80, 20); got.Fixture != "b" || strings.Count(view, "SCAN NOW") != 1 {
		t.Errorf("%v\n%s", got, view)
	}
	m.hear(line.Event{Changed: 1, Fixtures: []line.Fixture{{Name: "a", State: line.NeedsScan}, {Name: "b", State: line.Working}}})
	m.hear(line.Event{Changed: 1, Fixtures: []line.Fixture{{Name: "a", State: line.NeedsScan}, {Name: "b", State: line.NeedsScan, Reason: "taken"}}})
	if m.nextToScan() != "b" {
		t.Error("the scan after a refused one would go to another pack")
	}
}

func TestLineMakesPacksThatHistoryFinds(t *testing.T) {
	d := drive(t, Config{Station: "sim", Speed: 100}).press("f6").sees("Recipe").press("s").sees("Enter the lot first")
	d.press("enter", "L42", "enter", "down", "right", "s").sees("lot L42", "Yield", "Cycle")
	d.press("esc", "y").sees("THE LINE HAS STOPPED")
	d.press("f5", "right", "/", "LS000001", "enter").sees("1 found", "L42", "simulated")
}

func TestLineNeedsOneScanForAPack(t *testing.T) {
	recipe := filepath.Join(t.TempDir(), "scanned.toml")
	example, err := os.ReadFile("../internal/line/example.toml")
	if err = errors.Join(err, os.WriteFile(recipe, bytes.Replace(example, []byte(`generate = "LS{n:6}"`), []byte(`scan = "LS######"`), 1), 0o600)); err != nil {
		t.Fatal(err)
	}
	s := testSession(t, Config{Station: "sim", Speed: 100})
	all, _ := lineScreens(s, LineOptions{Recipe: recipe, Lot: "L42", Count: 1})
	d := driveScreens(t, s, all)
	d.sees("SCAN NOW").press("LS123456", "enter").sees("THE LINE HAS STOPPED", "Passed 1", "PASS", "LS123456")
}

func TestAFailedPackIsTheLinesOutcome(t *testing.T) {
	m := newLine(testSession(t, Config{Station: "sim"})).(*lineScreen)
	for want, totals := range map[string]line.Totals{"<nil>": {Passed: 2}, "1 of 3 packs failed": {Passed: 2, Failed: 1}} {
		if m.hear(line.Event{Changed: -1, Totals: totals}); fmt.Sprint(m.outcome()) != want {
			t.Errorf("got %v, want %s", m.outcome(), want)
		}
	}
}
