package main

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

const (
	// marked holds whatever means something in a format that the tool writes. A file may give it as a name.
	marked = `=1+1;@x,"'); DROP TABLE records;--]]></svg><evil a="&">/../\..\%s{{.}}`
	// controlled can come only from a flag or a file's name.
	controlled = "=<evil>\x1b[2J\r\n\t\u009b\u202e'\"x"
)

// namedPlaces has each place where a user gives a name. A case writes its results to u.data.
var namedPlaces = map[string]func(u namer){
	"cell, script and model": func(u namer) {
		cell := u.cell()
		u.show(0, "eeprom", "compute", cell)
		script := u.named("format = 1\nsteps = ['Discharge at 20 mA for 30 s']\n" + wideLimits + "[expect]\ncapacity = '> 1 Ah'\n")
		model := u.fileNamed(".toml", "format = 1\nkind = 'counting'\ncapacity_mah = 140\n")
		u.show(0, "check", script)
		u.show(1, "run", script, "--station", "sim", "--cell", cell, "--model", model, "--yes")
		folder := filepath.Dir(u.json(1, "run", script, "--station", "sim", "--cell", cell, "--yes").text("log"))
		u.show(0, "report", folder)
		u.show(0, "report", folder, folder, "-o", u.result("both.html"))
	},
	"station": func(u namer) {
		station := u.named("format = 1\nbus = 'sim'\n")
		u.show(0, "check", station)
		u.show(0, "run", u.file("s.toml", "format = 1\nsteps = ['Rest for 10 s']"), "--station", station, "--cell", lishen)
	},
	"recipe, lot, operator and serial": func(u namer) {
		const serial = `=<evil>"';@../`
		recipe := u.fileNamed(".toml", "format = 1\nname = "+tomlfile.Quote(marked)+"\ncell = '"+lishen+"'\n[serial]\ngenerate = "+tomlfile.Quote(serial+"{n:2}")+
			"\n[limits]\nmin_voltage = '3 V'\nmax_voltage = '4.3 V'\nmin_temperature = '0 C'\nmax_temperature = '40 C'\n[gauge]\nuser_block = '{serial}'\n")
		u.show(0, "line", recipe, "--station", "sim", "--lot", u.name, "--operator", u.name, "--count", "1")
		u.show(0, "records", "--lot", u.name).says(serial + "01")
		u.show(0, "records", "show", serial+"01")
		u.show(0, "records", "--json")
		u.show(0, "records", "--search", u.name)
		u.show(0, "records", "export", "-o", u.result("records.csv"))
		u.show(0, "records", "report", "--lot", u.name)
	},
	"device, setting, value and policy": func(u namer) {
		var table strings.Builder
		_ = csv.NewWriter(&table).WriteAll([][]string{{"mode " + u.name, "current_ma"}, {u.name, "4"}, {"quiet", "6"}}) // a Builder cannot fail
		u.show(0, "device", "show", u.fileNamed(".csv", table.String()), "-o", u.result("device.toml"))
		u.show(0, "device", "show", u.result("device.toml"))
		policy := u.named("format = 1\ncapacity = '140 mAh'\nlevels = ['lifetime > 30 h']\ndevice = " + tomlfile.Quote(u.result("device.toml")))
		u.show(0, "plan", "policy", policy, "--export", u.result("plans"), "--cell", u.cell())
		u.show(0, "eeprom", "write", lishen, "--bus", "sim", "--yes")
		u.show(0, "manage", policy, "--station", "sim", "--duration", "2 min", "--extra-load", "1mA")
	},
	"sleep node": func(u namer) {
		u.show(0, "plan", "sleep", u.sample("internal/plan/sleep/testdata/format1/node.toml"), "--export", u.result("plans"))
	},
	"budget": func(u namer) {
		u.show(0, "plan", "budget", u.sample("internal/plan/budget/testdata/format1/periodic.toml"), "--budgets", u.result("budgets.csv"), "--export", u.result("plans"))
	},
	"system, provider, mode and battery": func(u namer) {
		content := strings.Replace(u.source("internal/plan/bapm/testdata/format1/system.toml"), "capacity_mah = 1000", "capacity_mah = 2", 1)
		for _, name := range []string{"server", "ideal", "idle"} {
			content = strings.ReplaceAll(content, strconv.Quote(name), tomlfile.Quote(marked))
		}
		trace := u.fileNamed(".csv", "time_s\n0\n1\n4\n")
		u.show(0, "plan", "bapm", u.named(content), "--arrivals", trace, "--runs", "2", "--lp", u.result("problem.lp"), "--table", u.result("table.csv"), "--export", u.result("plans"))
	},
	"logs": func(u namer) {
		slow, fast := u.fileNamed(".csv", dischargeLog(0.01, 14)), u.fileNamed(".csv", dischargeLog(0.1, 1.3))
		u.show(0, "analyze", slow)
		u.show(0, "replay", fast, "--cell", lishen, "--json")
		u.show(0, "replay", fast, "--cell", lishen)
		u.show(0, "model", "fit", slow, fast, "--kind", "peukert", "--cutoff", "3V", "-o", u.result("model.toml"))
		u.show(0, "model", "score", slow, fast, "--cutoff", "3V", "-o", u.result("score.html"))
		u.show(0, "calibrate", "cell", slow, fast, "--cell", u.cell(), "--cutoff", "3V", "-o", u.result("cell.toml"))
	},
	"chips' memory": func(u namer) {
		block := fmt.Sprintf("%x", "\x1b[2J<evil>\n\xc2\x9b")
		u.show(0, "eeprom", "user", "--bus", "sim", "--yes", "--hex", block)
		u.show(0, "eeprom", "user", "--bus", "sim")
		u.show(0, "eeprom", "dump", "--bus", "sim")
	},
	"mistakes": func(u namer) {
		u.show(2, "check", u.name)
		u.show(2, "check", u.name, "--json")
		u.show(2, "check", u.fileNamed(".toml", "format = 1\nbus = 'sim'\n\"\\u001b[2J\" = 1\nname = \"\\u001b[2J\"")).says("control code")
		u.show(2, "analyze", u.fileNamed(".csv", "time_s,voltage_v,current_a\n0,4,-1\n1,\x1b[2J,-1\n2,4,-1\n"))
		u.show(2, "scan", "--bus", u.name)
		u.show(2, u.name)
	},
}

const wideLimits = "[limits]\nmin_voltage = '2.5 V'\nmax_voltage = '4.3 V'\nmax_current = '1 A'\nmax_temperature = '45 C'\n"

func dischargeLog(amps, hours float64) string {
	log := "time_s,voltage_v,current_a,temperature_c\n"
	for i := range 101 {
		log += fmt.Sprintf("%g,%.3f,%g,25\n", 36*hours*float64(i), 4.2-0.012*float64(i), -amps)
	}
	return log
}

func TestNamesStayText(t *testing.T) {
	for place, use := range namedPlaces {
		for kind, name := range map[string]string{"marked": marked, "controlled": controlled} {
			t.Run(place+"/"+kind, func(t *testing.T) {
				u := namer{newUser(t), name}
				use(u)
				u.inspectResults()
			})
		}
	}
}

// namer is a user who calls everything by one name.
type namer struct {
	user
	name string
}

func (u namer) result(name string) string { return filepath.Join(u.data, name) }

// show runs a command, which must send the terminal nothing but text.
func (u namer) show(status int, args ...string) output {
	u.t.Helper()
	out := u.run(status, args...)
	if all := out.stdout + out.stderr; text.Block(all) != all || strings.Contains(all, "%!") {
		u.t.Errorf("%q printed %q", args, all)
	}
	return out
}

// fileNamed saves a file under as much of the name as the system allows.
func (u namer) fileNamed(ext, content string) string {
	if runtime.GOOS == "windows" {
		return u.file("=1+1;'&%s"+ext, content)
	}
	return u.file(strings.ReplaceAll(u.name, "/", "")+ext, content)
}

var nameKey = regexp.MustCompile(`(?m)^name = .*\n`)

// named gives a TOML file the name by its key or, where that would be refused, by its file's name.
func (u namer) named(content string) string {
	if at := nameKey.FindStringIndex(content); at != nil {
		content = content[:at[0]] + content[at[1]:]
	}
	if u.name == marked {
		content = "name = " + tomlfile.Quote(marked) + "\n" + content
	}
	return u.fileNamed(".toml", content)
}

// source returns a file of the repository.
func (u user) source(path string) string {
	data, err := os.ReadFile(filepath.Join("..", "..", path))
	if err != nil {
		u.t.Fatal(err)
	}
	return string(data)
}

func (u namer) sample(path string) string { return u.named(u.source(path)) }

func (u namer) cell() string { return u.sample("profiles/cells/" + lishen + ".toml") }

var plainFileName = regexp.MustCompile(`^[\pL\d][\pL\d_.-]*$`)

// inspectResults reads each file that was written as the program meant for it would.
func (u namer) inspectResults() {
	err := filepath.WalkDir(u.data, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if !plainFileName.MatchString(entry.Name()) {
			u.t.Errorf("a file is called %q", path)
		}
		inspect := map[string]func(string) error{".html": inspectPage, ".xml": inspectXML, ".csv": inspectCSV, ".lp": inspectLP, ".toml": func(string) error {
			u.show(0, "check", path)
			return nil
		}}[filepath.Ext(path)]
		if inspect == nil {
			return nil
		}
		data, err := os.ReadFile(path)
		if content := string(data); text.Block(content) != content {
			u.t.Errorf("%s holds a control code", path)
		} else if err := inspect(content); err != nil {
			u.t.Errorf("%s: %v", path, err)
		}
		return err
	})
	if err != nil {
		u.t.Error(err)
	}
}

func inspectPage(page string) error {
	if strings.Contains(page, "<evil") || strings.Count(page, "<svg") != strings.Count(page, "</svg>") {
		return errors.New("a name became markup")
	}
	return nil
}

func inspectXML(content string) error {
	for decoder := xml.NewDecoder(strings.NewReader(content)); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			return inspectPage(content)
		} else if err != nil {
			return err
		}
	}
}

func inspectCSV(content string) error {
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(content, "\ufeff"))).ReadAll()
	for _, row := range rows {
		// Where the decimal mark is a comma, a spreadsheet parts cells at semicolons.
		for cell := range strings.SplitSeq(strings.Join(row, ";"), ";") {
			if _, notNumber := strconv.ParseFloat(cell, 64); notNumber != nil && strings.IndexAny(cell, "=+-@") == 0 {
				return fmt.Errorf("%q is a formula", cell)
			}
		}
	}
	return err
}

func inspectLP(content string) error {
	for line := range strings.Lines(content) {
		if statement, _, _ := strings.Cut(line, `\`); strings.ContainsAny(statement, `'"`) || strings.Contains(statement, "evil") {
			return fmt.Errorf("a name is outside a comment in %q", line)
		}
	}
	return nil
}
