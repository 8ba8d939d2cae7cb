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

func TestARunWithAModelAndAPromise(t *testing.T) {
	u := newUser(t)
	const counting = "format = 1\nkind = 'counting'\ncapacity_mah = "
	model, other := u.file("m.toml", counting+"140"), u.file("n.toml", counting+"70")
	script := u.file("a.toml", "format = 1\nmodel = '"+model+"'\npromised_lifetime = '2 h'\nsteps = ['Observe for 1 h']")
	const lifetime = "discharges.0.model_predicted_lifetime_s"
	dir := u.onSim(0, "run", script, "--cell", lishen).near(lifetime, 18000, 400).near("promised_s", 7200, 0).near("delivered_at_least_s", 3600, 5).text("run")
	u.onSim(0, "run", script, "--cell", lishen, "--model", other).near(lifetime, 9000, 200)
	rigtest.Must(t, os.Remove(model))
	u.json(0, "report", dir, "--model", other).near(lifetime, 9000, 200)
	u.json(0, "report", dir).is("model", "m.toml").near(lifetime, 18000, 400)
	u.json(0, "replay", filepath.Join(dir, "log.bdf.csv"), "--cell", lishen, "--model", other).near(lifetime, 9000, 200)
	u.run(2, "run", script, "--cell", lishen, "--station", "sim").says("m.toml")
}
