package tui

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// watchableSpeed is how many times real time a run goes on the virtual rig.
const watchableSpeed = 1000

// tests chooses a script, follows its run, and shows the verdict.
type tests struct {
	*session
	form
	script, profile, model field
	preview                string

	live    *runView // nil unless a test runs
	paused  atomic.Bool
	verdict *pager // nil until one has ended
	outcome bench.Outcome
}

func newTests(s *session) screen {
	t := &tests{session: s}
	t.script = field{label: "Script", value: "capacity-check", help: "A built-in script, or a file's path."}
	t.profile = field{label: "Cell", help: "A profile's name or path. Empty takes the script's own, or else the one on the Cell screen."}
	t.model = field{label: "Lifetime model", help: `Optional: a file from "gaugebench model fit", to predict beside the gauge.`}
	t.fields = []*field{&t.script, &t.profile, &t.model}
	return t
}

func (*tests) title() string { return "Tests" }

func (t *tests) enter() {
	t.script.choices = append(profiles.BuiltinScripts(), t.filesIn("scripts")...)
	t.profile.choices = append(append([]string{""}, profiles.BuiltinCells()...), t.filesIn("cells")...)
	t.describe()
}

// filesIn lists the TOML files in a folder of the data folder.
func (s *session) filesIn(folder string) []string {
	paths, _ := filepath.Glob(filepath.Join(s.DataDir, folder, "*.toml")) // at worst none is offered
	return paths
}

func (t *tests) load() (*profiles.Script, error) {
	if t.profile.value != "" {
		cell, err := profiles.LoadCell(t.profile.value)
		if err != nil {
			return nil, err
		}
		return profiles.LoadScript(t.script.value, cell)
	}
	script, err := profiles.LoadScript(t.script.value, nil)
	if t.cell != nil && (err != nil || script.Cell == nil) {
		return profiles.LoadScript(t.script.value, t.cell)
	}
	return script, err
}

func (t *tests) describe() {
	script, err := t.load()
	if err != nil {
		t.preview = "It cannot run:\n" + err.Error()
		return
	}
	d, complete := script.Estimate()
	t.preview = fmt.Sprintf("%s, %s %s", script.Name, map[bool]string{true: "about", false: "at least"}[complete], units.FormatDuration(d))
	if script.Cell != nil {
		t.preview += ", on " + script.Cell.Name
	}
	t.preview += ":\n" + stepLines(script.Steps, "  ")
}

func stepLines(steps []profiles.Step, indent string) (lines string) {
	for _, step := range steps {
		lines += indent + step.Text + "\n" + stepLines(step.Steps, indent+"  ")
	}
	return lines
}

func (t *tests) press(key tea.KeyMsg) {
	switch name := key.String(); {
	case t.live != nil && name == "p":
		t.paused.Store(!t.paused.Load())
	case t.live != nil && name == "s":
		run := t.live
		t.confirm("Stop the test? It can be resumed later.", "", func() {
			if t.live == run {
				t.stop()
			}
		})
	case t.live != nil:
	case t.verdict != nil:
		if !t.verdict.press(key) && (name == "enter" || name == "esc") {
			t.verdict = nil
		}
	default:
		t.choose(key)
	}
}

func (t *tests) choose(key tea.KeyMsg) {
	used, changed := t.form.press(key)
	job := bench.Job{ModelFile: t.model.value}
	var err error
	switch {
	case changed:
		t.describe()
	case used:
	case key.String() == "s":
		job.Script, err = t.load()
	case key.String() == "r":
		if job.Resume, err = bench.Unfinished(t.DataDir, nil); err == nil {
			job.Script, err = station.ScriptOf(job.Resume)
		}
	}
	if job.Script != nil && err == nil {
		err = t.begin(job)
	}
	if err != nil {
		t.fail(err)
	}
}

func (t *tests) begin(run bench.Job) error {
	needs, err := station.NeedsOf(run.Script, t.Station, t.Bus)
	if err != nil {
		return err
	}
	live := &runView{}
	var result bench.Result
	run.ROM, run.DataDir, run.Operator, run.Paused = t.ROM, t.DataDir, t.ask, t.paused.Load
	started := t.start(job{
		name: "the test", roles: needs.Roles, device: needs.Device, speed: watchableSpeed,
		work: func(ctx context.Context, s *station.Station) (err error) {
			result, err = s.Run(ctx, run, func(e bench.Event) { t.post(func() { live.absorb(e) }) })
			return err
		},
		done: func(err error) { t.conclude(result, err) },
	})
	if started {
		t.live = live
	}
	return nil
}

func (t *tests) conclude(result bench.Result, err error) {
	t.live = nil
	t.paused.Store(false)
	report := result.Text(defaultWidth)
	if report == "" && err != nil {
		t.fail(err)
		return
	}
	t.verdict, t.outcome = &pager{text: report}, result.Outcome
	t.ring()
}

func (t *tests) keys() []hint {
	switch {
	case t.live != nil:
		return []hint{{"p", map[bool]string{false: "pause", true: "go on"}[t.paused.Load()]}, {"s", "stop"}}
	case t.verdict != nil:
		return []hint{{"↑↓", "scroll"}, {"enter", "another test"}}
	case t.typing():
		return t.form.keys()
	}
	return append(t.form.keys(), hint{"s", "start"}, hint{"r", "resume the last run"})
}

func (t *tests) view(width, height int) string {
	switch {
	case t.live != nil:
		return t.live.view(width, height)
	case t.verdict != nil:
		word := strings.ToUpper(strings.ReplaceAll(string(t.outcome), "_", " "))
		return badgeStyle.Render(lipgloss.PlaceHorizontal(width, lipgloss.Center, word)) + "\n" + t.verdict.view(width, height-1)
	}
	help := strings.Join(wrap(t.current().help, width), "\n")
	return "\n" + t.form.view(width, len(t.fields)) + "\n\n" + labelStyle.Render(help) + "\n\n" + strings.Join(wrap(text.Block(t.preview), width), "\n")
}
