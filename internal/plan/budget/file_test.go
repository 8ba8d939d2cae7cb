package budget

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

func write(tb testing.TB, name, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestFormat1(t *testing.T) {
	near(t, "the current", must(must(Read("testdata/format1/periodic.toml")).Solve(t.Context(), Exact)).Amps, 1.1371, 0.0001)

	// An ideal battery, active for half an hour in all, is the paper's S4-B3.
	b := must(must(Read("testdata/format1/listed.toml")).Solve(t.Context(), Exact))
	amps := 0.9 * 1.18615
	near(t, "the current", b.Amps, amps, 0.0001)
	_, upper := b.Joules(0)
	near(t, "the first task's upper energy", upper, 0.9*600*amps*(3.76-0.4*amps-0.125*math.Log(15.0/655)), 0.2)
	if load := b.Export().Load; !slices.Equal(load.Seconds, []float64{0, 600, 1800, 2100, 3600, 4500}) || !slices.Equal(load.Amps, []float64{b.Amps, 0, b.Amps, 0, b.Amps, 0}) {
		t.Errorf("the load is %v", load)
	}
	if again, _, err := readSchedule(write(t, "b.csv", string(b.CSV()))); err != nil || !slices.Equal(again, b.spec.Tasks) {
		t.Errorf("the budgets read back as %v, %v", again, err)
	}
}

func TestBadFiles(t *testing.T) {
	for _, c := range [][3]string{
		{"efficiency = 1.0", "efficiency = 90", "at most 1"},
		{"efficiency = 1.0", "eficiency = 1", "efficiency"},
		{"# margin = \"2 %\"", "margin = 2", "0 to 90 %"},
		{"# model =", "model =", "given twice"},
		{"tasks = 300", "tasks = 300\nfile = 'x.csv'", "given twice"},
		{"tasks = 300", "tasks = 0", "one task or more"},
		{"tasks = 300", "tasks = 2000001", "the limit is 2000000"},
		{`active = "0.1 min"`, `active = "0 s"`, "too short"},
		{`idle = "0.9 min"`, `idle = "9000 h"`, "century"},
		{`cutoff = "3.0 V"`, "", "cutoff"},
	} {
		_, err := Read(write(t, "b.toml", strings.Replace(string(Example), c[0], c[1], 1)))
		requireError(t, err, c[2])
	}
	model := write(t, "m.toml", "format = 1\nkind = 'diffusion'\nalpha_ma_min = 40027\nbeta_per_sqrt_min = 0.276")
	_, err := Read(write(t, "b.toml", fmt.Sprintf("format = 1\nfile = 'x.csv'\n[battery]\nmodel = '%s'", model)))
	requireError(t, err, "is a diffusion model")
}

func TestSchedulesAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		"start_s,duration_s\n0,30\n90,1.5\n",
		"\uFEFFName,Start time (min),Duration [ms]\r\na,0,30000\r\n\r\nb,1.5,1500\r\n",
		"Plan for node 7\n\nSTART (s);END (s)\n0;30\n90;91,5\n",
		"Active\tIdle\n30 s\t1 min\n1.5 s\t0\n",
		"idle_duration_min,active_s\n1,30\n0,1.5",
		"\"time_s\",\"length_s\"\n\"0\",\"30\"\n# a remark\n\"90\",\"1.5\"\n",
		"\xff\xfe" + strings.Join(strings.Split("start_s,duration_s\n0,30\n90,1.5\n", ""), "\x00") + "\x00",
	} {
		if got, _, err := readSchedule(write(t, "t.csv", content)); err != nil || !slices.Equal(got, Schedule{{0, 30}, {90, 1.5}}) {
			t.Errorf("%q gives %v, %v", content, got, err)
		}
	}
}

func TestBadSchedules(t *testing.T) {
	for content, want := range map[string]string{
		"start_s,duration_s\n0,30\n20,5\n":      "line 3: the task starts at 20 s",
		"start_s;duration_s\n0;30\n20;5\n":      "line 3: the task starts at 20 s",
		"start,duration\n0,30\n":                "no unit",
		"start_s,duration_s\n":                  "no tasks",
		"start_s,duration_s\n0,0\n":             "takes no time",
		"start_s,duration_s\n-1,5\n":            "negative",
		"start_s,duration_s\n0,nan\n":           "not a number",
		"start_s,duration_s\n1790000000,5\n":    "decades ahead",
		"time_s,current_ma\n0,5\n":              "start_s and duration_s",
		"start_s,start_min,duration_s\n0,0,5\n": "the same thing",
	} {
		_, _, err := readSchedule(write(t, "t.csv", content))
		requireError(t, err, want)
	}
}

func FuzzFile(f *testing.F) {
	f.Add(Example)
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := tomlfile.Parse("f.toml", data, what, format)
		if err != nil {
			return
		}
		d, err := draftOf(file)
		if err != nil || d.Model == nil || d.Tasks == nil || len(d.Tasks) > 5000 {
			return
		}
		if b, err := d.Solve(t.Context(), Exact); err == nil {
			if lowest, _ := b.Volts(b.Tightest); !(lowest >= d.cutoff-1e-9) {
				t.Errorf("%g A gives %g V", b.Amps, lowest)
			}
		}
	})
}

func FuzzSchedule(f *testing.F) {
	f.Add("start_s,duration_s\n0,30\n90,1.5\n")
	f.Add("Active;Idle (min)\n30 s;1,5\n")
	f.Fuzz(func(t *testing.T, content string) {
		tasks, _, _ := readSchedule(write(t, "t.csv", content))
		// Only the general reader takes a title line.
		if _, plain, _ := parsePlain("t.csv", []byte(content)); plain && !strings.ContainsFunc(content, func(r rune) bool { return r > '~' || r < ' ' && r != '\n' }) {
			if general, _, err := readSchedule(write(t, "t.csv", "# tasks\n"+content)); err == nil && !slices.Equal(general, tasks) {
				t.Errorf("the plain reader gives %v, and the general one %v", tasks, general)
			}
		}
		for i, task := range tasks {
			if !(task.Seconds > 0 && task.Start >= 0 && task.End() <= battery.Longest) || i > 0 && task.Start < tasks[i-1].Start {
				t.Errorf("task %d is %v", i, task)
			}
		}
	})
}

// BenchmarkBudget times reading the files and solving. "report" is all that the command does.
func BenchmarkBudget(b *testing.B) {
	typed, _, _ := strings.Cut(string(Example), "[schedule]")
	for _, count := range []int{10_000, 100_000, 1_000_000} {
		csv := []byte("start_s,duration_s\n")
		for _, t := range irregular(1, count, 0.1, 2) {
			csv = fmt.Appendf(csv, "%.3f,%.3f\n", t.Start, t.Seconds)
		}
		for _, schedule := range [][2]string{
			{"periodic", fmt.Sprintf("tasks = %d\nactive = '0.1 s'\nidle = '2 s'", count)},
			{"irregular", fmt.Sprintf("file = '%s'", write(b, "t.csv", string(csv)))},
		} {
			path := write(b, "b.toml", typed+"[schedule]\n"+schedule[1])
			for _, method := range []Method{Exact, Bounds} {
				b.Run(fmt.Sprintf("%d/%s/%s", count, schedule[0], method), func(b *testing.B) {
					for b.Loop() {
						must(must(Read(path)).Solve(b.Context(), method))
					}
				})
			}
			b.Run(fmt.Sprintf("%d/%s/report", count, schedule[0]), func(b *testing.B) {
				for b.Loop() {
					must(must(must(Read(path)).Compare(b.Context(), Exact)).Page().HTML())
				}
			})
		}
	}
}

func BenchmarkCircuit(b *testing.B) {
	s := fittedSpec(b, battery.KindCircuit)
	s.Tasks = irregular(1, 1_000_000, 0.1, 2)
	for b.Loop() {
		must(s.Solve(b.Context(), Exact))
	}
}
