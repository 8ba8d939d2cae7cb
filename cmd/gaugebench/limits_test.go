package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// numbered repeats a format, with the numbers from 1 to n.
func numbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i+1)
	}
	return b.String()
}

// TestEachLimitIsWhereTheManualPutsIt checks a file at the limit, and one just past it.
func TestEachLimitIsWhereTheManualPutsIt(t *testing.T) {
	const (
		start  = "format = 1\n"
		rest   = "'Rest for 1 s',"
		policy = start + "device = 'ecg-node'\ncapacity = '140 mAh'\n"
	)
	u := newUser(t)
	changed := func(sample, old, format string) func(int) string {
		content := u.source(sample)
		if !strings.Contains(content, old) {
			t.Fatalf("%s has no %q", sample, old)
		}
		return func(n int) string { return strings.Replace(content, old, fmt.Sprintf(format, n), 1) }
	}
	beside := func(name, content string) string { return tomlfile.Quote(filepath.ToSlash(u.file(name, content))) }
	const system = "internal/plan/bapm/testdata/format1/system.toml"

	for _, c := range []struct {
		name    string
		most    int
		file    func(n int) string
		refusal string
	}{
		{"bytes", 1 << 20, func(n int) string { return (start + "bus = 'sim'" + strings.Repeat(" ", n))[:n] }, "1024 KiB"},
		{"characters", 10_000, func(n int) string { return start + "bus = 'sim'\nname = '" + strings.Repeat("é", n) + "'" }, "the limit is 10000"},
		{"days", 3650, func(n int) string { return start + fmt.Sprintf("steps = ['Rest for %d d']", n) }, "ten years"},
		{"steps", 100_000, func(n int) string { return start + fmt.Sprintf("steps = [{ repeat = %d, steps = [%s] }]", n, rest) }, "more than 100000 steps"},
		{"nested repeats", 20, func(n int) string {
			return start + "steps = [" + strings.Repeat("'Repeat 1 time',", n) + rest + strings.Repeat("'End repeat',", n) + "]"
		}, "more than 20 deep"},
		{"days played", 3650, func(n int) string {
			return start + "steps = ['Play " + beside("load.csv", fmt.Sprintf("time_s,current_ma\n0,1\n%d,0\n", n*86400)) + "']\n" + wideLimits
		}, "ten years"},
		{"steps that play 10,000 rows", 1000, func(n int) string {
			play := "'Play " + beside("load.csv", "time_s,current_ma\n"+numbered("%d,1\n", 10_001)) + "',"
			return start + "steps = [" + strings.Repeat(play, n) + "]\n" + wideLimits
		}, "more than 10000000 rows"},
		{"temperatures", 200, func(n int) string {
			return start + "kind = 'counting'\nat = [" + numbered("{ temperature_c = 0.%03d, capacity_mah = 1 },", n) + "]"
		}, "the limit is 200"},
		{"settings", 32, func(n int) string {
			return start + "settings = [" + numbered("'s%d',", n) + "]\nvalues = [" + numbered("[%d],", n) + "]"
		}, "1 to 32 settings"},
		{"states", 10_000, func(n int) string {
			return start + "settings = ['a', 'b']\nvalues = [[" + numbered("%d,", 100) + "], [" + numbered("%d,", (n+99)/100) + "]]"
		}, "up to 10000 states"},
		{"characters in a value", 100, func(n int) string { return start + "settings = ['a']\nvalues = [['" + strings.Repeat("é", n) + "']]" }, "more than 100 characters"},
		{"levels", 200, func(n int) string { return policy + "levels = [" + numbered("'lifetime > %d s',", n) + "]" }, "up to 200 rules"},
		{"rules", 200, func(n int) string { return policy + "levels = ['ecg on" + strings.Repeat(" and ecg on", n-1) + "']" }, "up to 200 rules"},
		{"doublings of the paths", 10, func(n int) string { return policy + "levels = [" + strings.Repeat("'ecg on or ecg off',", n) + "]" }, "more than 1024 paths"},
		{"tasks", 2_000_000, changed("internal/plan/budget/testdata/format1/periodic.toml", "tasks = 300", "tasks = %d"), "the limit is 2000000 tasks"},
		{"updates in a delay", 100_000, changed("internal/plan/sleep/testdata/format1/node.toml", `delay = "5 min"`, `delay = "%d min"`), "more than 100000"},
		{"slots", 1000, changed(system, "slots = 5", "slots = %d"), "1 to 1000"},
		{"levels of charge", 200, changed(system, "levels = 1", "levels = %d"), "1 to 200"},
		{"providers", 4, changed(system, "count = 1", "count = %d"), "1 to 4"},
		{"conversions", 100, changed("internal/line/example.toml", "[calibration]", "[calibration]\nconversions = %d"), "100"},
	} {
		t.Run(c.name, func(t *testing.T) {
			u := newUser(t)
			u.run(0, "check", u.file("at.toml", c.file(c.most)))
			u.run(2, "check", u.file("past.toml", c.file(c.most+1))).says(c.refusal)
		})
	}
}

func TestPlayingTooMuchIsSaidOnce(t *testing.T) {
	u := newUser(t)
	play := "'Play " + tomlfile.Quote(filepath.ToSlash(u.file("load.csv", "time_s,current_ma\n"+numbered("%d,1\n", 100_001)))) + "',"
	if out := u.run(2, "check", u.file("s.toml", "format = 1\nsteps = ["+strings.Repeat(play, 200)+"]\n"+wideLimits)).says("steps[101]"); strings.Count(out.stderr, "\n") != 1 {
		t.Errorf("got %s", out.stderr)
	}
}

func TestTooManyTablesAreRefusedHoweverTheyAreWritten(t *testing.T) {
	const n = 50_001
	u := newUser(t)
	for _, tables := range []string{strings.Repeat("a.", n) + "a = 1", "a = [" + strings.Repeat("{},", n) + "]", strings.Repeat("[[a]]\n", n), numbered("[a%d]\n", n)} {
		u.run(2, "check", u.file("f.toml", "format = 1\n"+tables)).says("more than 50000 tables")
	}
}
