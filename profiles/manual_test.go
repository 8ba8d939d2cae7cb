package profiles_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/profiles"
)

// inManual returns the first group of each match on the page about scripts.
func inManual(t *testing.T, pattern string, atLeast int) (found []string) {
	t.Helper()
	page, err := os.ReadFile("../docs/scripts.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1) {
		found = append(found, m[1])
	}
	if len(found) < atLeast {
		t.Fatalf("%s matches %d times, not %d or more", pattern, len(found), atLeast)
	}
	return found
}

func manualCell(t *testing.T) *profiles.Cell {
	t.Helper()
	cell, err := profiles.LoadCell("lishen-sp0405ac")
	if err != nil {
		t.Fatal(err)
	}
	return cell
}

func TestEveryExampleInTheManualParses(t *testing.T) {
	const limits = "[limits]\nmin_voltage = '2.4 V'\nmax_voltage = '4.25 V'\nmax_current = '1C'\nmax_temperature = '45 °C'\n"
	folder, cell := t.TempDir(), manualCell(t)
	if err := os.WriteFile(filepath.Join(folder, "radio.csv"), []byte(inManual(t, "(?s)```csv\n(.*?)```", 1)[0]), 0o600); err != nil {
		t.Fatal(err)
	}
	examples := inManual(t, "(?s)```toml\n(.*?)```", 3)
	for _, step := range inManual(t, "(?m)^\\| `([A-Z][^`]*)` \\|", 30) {
		examples = append(examples, fmt.Sprintf("steps = [%q]\n", step))
	}
	for _, example := range examples {
		whole := example
		if !strings.Contains(whole, "steps =") {
			whole = "steps = ['Discharge at C/5 until 3.0 V']\n" + whole
		}
		if !strings.Contains(whole, "format =") {
			whole = "format = 1\n" + whole + limits
		}
		if s, err := profiles.ParseScript(filepath.Join(folder, "example.toml"), []byte(whole), cell); err != nil {
			t.Errorf("%s%v", example, err)
		} else if len(s.Warnings) > 0 {
			t.Errorf("%s%q", example, s.Warnings)
		}
	}
}

func TestEveryBuiltinScriptParsesAndIsInTheManual(t *testing.T) {
	listed := inManual(t, "(?m)^\\| `([a-z]+-[a-z-]+|charge)` \\|", 1)
	if slices.Sort(listed); !slices.Equal(listed, profiles.BuiltinScripts()) {
		t.Errorf("the manual lists %q, the program %q", listed, profiles.BuiltinScripts())
	}
	for _, name := range profiles.BuiltinScripts() {
		if s, err := profiles.LoadScript(name, manualCell(t)); err != nil {
			t.Error(err)
		} else if len(s.Warnings) > 0 {
			t.Errorf("%s: %q", name, s.Warnings)
		}
	}
}
