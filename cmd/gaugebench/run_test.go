package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

func TestABuiltinScriptCanBeCopiedCheckedAndRun(t *testing.T) {
	u := newUser(t)
	path := filepath.Join(t.TempDir(), "mine.toml")
	u.run(0, "script", "capacity-check", "-o", path)
	u.run(2, "script", "capacity-check", "-o", path).says("exists already")
	u.run(2, "check", path).says("--cell")
	estimate := u.json(0, "check", path, "--cell", lishen).get("estimated_duration_s").(float64)
	u.run(2, "check", path, "--cell", lishen, "--station", u.file("bare.toml", "format = 1\nbus = 'w1'")).says("mine.toml:", "needs a load", "needs a source")
	u.onSim(0, "run", path, "--dry-run").is("dry_run", true)
	if left, _ := os.ReadDir(filepath.Join(u.data, "runs")); len(left) > 0 {
		t.Errorf("the dry run left %v", left)
	}
	out := u.onSim(0, "run", path).is("verdict", "pass").near("duration_s", estimate, 0.3*estimate)
	junit, err := os.ReadFile(filepath.Join(out.text("run"), "junit.xml"))
	if rigtest.Must(t, err); !strings.Contains(string(junit), `failures="0"`) {
		t.Errorf("%s", junit)
	}
}

func TestObservingOnTheRigAndAnUnansweredPrompt(t *testing.T) {
	u := newUser(t)
	u.onSim(0, "run", u.file("a.toml", "format = 1\nsteps = ['Observe for 1 h']"), "--cell", lishen).near("discharges.0.mah", 28, 0.3)
	u.run(2, "run", u.file("b.toml", "format = 1\nsteps = ['Prompt: go']"), "--station", "sim").says("b.toml:2", "nobody to answer")
}
