package main

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/freeze"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

// keyTour runs commands, and notes the exit status and the JSON keys of each.
type keyTour struct {
	user
	lines []string
}

// do takes a command line in which each $ stands for one of values.
func (k *keyTour) do(status int, line string, values ...string) output {
	k.t.Helper()
	args := strings.Fields(line)
	for i := range args {
		if args[i] == "$" {
			args[i], values = values[0], values[1:]
		}
	}
	cmd, _, err := everyCommand()[0].Find(args)
	rigtest.Must(k.t, err)
	out := k.json(status, append(args, "--yes")...)
	k.note(fmt.Sprintf("%s, status %d: ", strings.TrimPrefix(cmd.CommandPath(), "gaugebench "), status), out)
	return out
}

func (k *keyTour) note(prefix string, out output) {
	for line := range strings.Lines(out.stdout) {
		var v object
		rigtest.Must(k.t, json.Unmarshal([]byte(line), &v))
		k.walk(prefix, "", v)
	}
}

var snakeCase = regexp.MustCompile(`^[a-z][a-z0-9]*(_[a-z0-9]+)*$`)

func (k *keyTour) walk(prefix, path string, v any) {
	switch node := v.(type) {
	case object:
		for key, child := range node {
			if isName := path == ".instruments" || key == "model.toml"; !isName && !snakeCase.MatchString(key) {
				k.t.Errorf("%s%s.%s is not snake case", prefix, path, key)
			}
			k.walk(prefix, path+"."+key, child)
		}
	case []any:
		k.lines = append(k.lines, prefix+path+" list")
		for _, child := range node {
			k.walk(prefix, path+"[]", child)
		}
	case float64:
		k.lines = append(k.lines, prefix+path+" number")
	case nil:
		k.lines = append(k.lines, prefix+path+" null")
	default:
		k.lines = append(k.lines, fmt.Sprintf("%s%s %T", prefix, path, v))
	}
}

func (k *keyTour) pack() {
	k.do(0, "sim reset")
	k.do(0, "scan --bus sim")
	k.do(0, "eeprom compute $", lishen)
	k.do(2, "eeprom compute missing.toml")
	k.do(1, "eeprom diff $ --bus sim", lishen)
	k.do(1, "eeprom verify $ --bus sim", lishen)
	backup := k.do(0, "eeprom write $ --bus sim", lishen).text("backup")
	k.do(0, "eeprom restore $ --bus sim", backup)
	k.do(0, "eeprom write $ --bus sim", lishen)
	for _, line := range []string{
		"eeprom verify " + lishen, "eeprom diff " + lishen, "eeprom dump", "eeprom decode", "eeprom control --uven", "eeprom user --text A1", "eeprom user", "eeprom lock user --text A1",
		"gauge acr 90%", "gauge as 100%", "gauge clear", "gauge pio release", "read", "monitor --count 2", "selftest",
		"calibrate offset", "calibrate tempco", "calibrate gain", "calibrate sweep",
		"ds2436 read", "ds2436 page 1 --text A1", "ds2436 page 1", "ds2436 counter increment", "ds2436 counter", "ds2436 lock",
	} {
		k.do(0, line+" --station sim")
	}
	k.do(0, "ds2436 restore $ --bus sim", k.do(0, "ds2436 unlock --bus sim").text("backup"))
	k.do(3, "read --bus ds2480b:missing")
}

func (k *keyTour) production() {
	k.do(0, "line --example recipe.toml")
	k.do(0, "line recipe.toml --station sim --lot 42 --count 1")
	for _, line := range []string{"records", "records list", "records show LS000001", "records export -o records.csv", "records report"} {
		k.do(0, line)
	}
	k.do(2, "records sync")
}

func (k *keyTour) testsAndModels() {
	script := func(step, expect string) string {
		return k.file("script.toml", fmt.Sprintf("format = 1\ncell = %q\nsteps = [%q]\nexpect.capacity = %q\n", lishen, step, expect)+
			"limits = { min_voltage = '2.5 V', max_voltage = '4.25 V', max_current = '150 mA', max_temperature = '45 C' }")
	}
	slow, fast := k.do(0, "demo").text("log"), script("Discharge at 120 mA until 3 V", ">= 100 mAh")
	k.do(0, "script")
	k.do(0, "script capacity-check")
	k.do(0, "check $ --station sim", fast)
	k.do(0, "sim reset")
	k.do(1, "run $ --station sim", script("Discharge at 120 mA for 1 min", ">= 100 mAh"))
	k.do(0, "sim reset")
	k.do(0, "eeprom write $ --bus sim", lishen)
	log := k.do(0, "run $ --station sim", fast).text("log")
	k.do(0, "analyze $", log)
	k.do(0, "calibrate cell $ $ -o cell.toml", slow, log)
	k.do(0, "model fit $ $ --cutoff 3V -o model.toml", slow, log)
	k.do(0, "model predict model.toml --current 50mA")
	k.do(0, "model score model.toml $", log)
	k.do(0, "report $ --model model.toml", log)
	k.do(0, "report $ $", slow, log)
	k.do(0, "replay $ --cell $", log, lishen)
}

func (k *keyTour) plans(system string) {
	for _, planner := range []string{"policy", "sleep", "budget"} {
		k.do(0, "plan "+planner+" --example $", planner+".toml")
		k.do(0, "plan "+planner+" $ --export $ --cell $", planner+".toml", planner, lishen)
	}
	k.do(0, "plan bapm $ --table table.csv --lp problem.lp", k.file("small.toml", strings.NewReplacer("capacity_mah = 1000", "capacity_mah = 125", "0.905", "1.2").Replace(system)))
	k.do(0, "eeprom write $ --bus sim", lishen)
	k.do(0, "manage policy.toml --station sim --duration 2min")
	k.do(0, "device show")
	k.do(0, "device measure $ -o measured.toml --station sim", k.file("d.toml", "format = 1\nsettings = ['led']\nvalues = [['off', 'on']]\n"))
}

func TestJSONKeysAreFrozen(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("it runs every command, and sim serve needs Linux")
	}
	system, err := os.ReadFile("../../internal/plan/bapm/testdata/format1/system.toml")
	rigtest.Must(t, err)
	var lines []string
	t.Run("tour", func(t *testing.T) {
		t.Chdir(t.TempDir())
		for _, leg := range []func(*keyTour){
			(*keyTour).pack, (*keyTour).production, (*keyTour).testsAndModels,
			func(k *keyTour) { k.plans(string(system)) },
			func(k *keyTour) { k.note("sim serve, status 0: ", serve(t)) },
		} {
			k := &keyTour{user: newUser(t)}
			leg(k)
			lines = append(lines, k.lines...)
		}
	})
	for _, cmd := range everyCommand() {
		name := strings.TrimPrefix(cmd.CommandPath(), "gaugebench ")
		if !cmd.HasSubCommands() && !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, name+",") }) {
			t.Errorf("the tour leaves out %s", name)
		}
	}
	if !t.Failed() {
		freeze.Keep(t, "testdata/json.txt", lines)
	}
}
