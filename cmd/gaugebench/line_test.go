package main

import (
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestLineOnTheRig(t *testing.T) {
	u := newUser(t)
	recipe := filepath.Join(t.TempDir(), "recipe.toml")
	u.run(0, "line", "--example", recipe)
	u.json(0, "check", recipe).says("recipe")
	u.run(2, "line", recipe, "--station", "sim").says("--lot")
	u.run(2, "line", recipe, "--station", "sim", "--lot", "far too long").says("8 fit")
	u.run(2, "line", recipe, "--lot", "42").says("--station")
	u.run(0, "line", recipe, "--station", "sim", "--lot", "42", "--count", "1").says("SIMULATED", "1: PASS LS000001", "1 passed")
	// The same pack comes again, and keeps its number.
	u.run(0, "line", recipe, "--station", "sim", "--lot", "42", "--count", "1", "--json").says(`"serial":"LS000001"`, `"state":"pass"`, `"yield_pct":100`)
}

func TestAnEndlessScanIsCutShort(t *testing.T) {
	c := newConsole(strings.NewReader(strings.Repeat("x", 1<<20)+"\nLS1\n"), io.Discard, io.Discard)
	if got := slices.Collect(c.typedLines); len(got) != 2 || len(got[0]) != 4096 || got[1] != "LS1" {
		t.Errorf("got %.20q", got)
	}
}
