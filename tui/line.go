package tui

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/line"
)

// lineScreen is the assembler's: a form, and then a tile for each fixture.
type lineScreen struct {
	*session
	form
	recipeField, operator, lot, fixtures field
	count                                int  // attempts after which it stops; zero is no limit
	atOnce                               bool // start without the form

	recipe    *line.Recipe // while the tiles are shown
	running   bool
	now       line.Event
	fault     error // what stopped the last line, unless the operator did
	scan      textinput.Model
	scans     chan line.Scan
	waiting   []string // the fixtures that need a scan; the first gets the next one
	explained int      // the fixture after the one whose reason was last spelled out
}

func newLine(s *session) screen {
	return &lineScreen{
		session:     s,
		recipeField: field{label: "Recipe", choices: []string{line.ExampleRecipe}, help: "Choose with the arrow keys, or type the path of a recipe file."},
		operator:    field{label: "Operator", help: "Your name or number. It goes into every record."},
		lot:         field{label: "Lot", help: "It goes into every record, and into the pack if the recipe says so."},
		fixtures:    field{label: "Fixtures", value: "1", choices: strings.Fields("1 2 3 4 5 6 7 8"), fixed: true, help: "How many the virtual line has."},
	}
}

func (m *lineScreen) title() string { return "Line" }

// typing holds for as long as the line runs, so that no scan is taken for a command.
func (m *lineScreen) typing() bool { return m.running || m.form.typing() }

func (m *lineScreen) enter() {
	m.fields = []*field{&m.recipeField, &m.operator, &m.lot}
	if m.onRig() {
		m.fields, m.recipeField.value = append(m.fields, &m.fixtures), cmp.Or(m.recipeField.value, line.ExampleRecipe)
	}
	if m.cursor = min(m.cursor, len(m.fields)-1); m.atOnce {
		m.atOnce = false
		m.prepare()
		return
	}
	dir := m.DataDir
	m.run(func() tea.Msg {
		found := append(lineRecipesIn(".", dir), line.ExampleRecipe)
		return func() { m.recipeField.choices = found }
	})
}

func lineRecipesIn(dirs ...string) (recipes []string) {
	const mostTried = 100
	for _, dir := range dirs {
		paths, _ := filepath.Glob(filepath.Join(dir, "*.toml")) // a recipe can still be typed
		for _, path := range paths[:min(len(paths), mostTried)] {
			if _, err := line.LoadRecipe(path); err == nil && !slices.Contains(recipes, path) {
				recipes = append(recipes, path)
			}
		}
	}
	return recipes
}

func (m *lineScreen) press(key tea.KeyMsg) {
	switch name := key.String(); {
	case m.recipe == nil:
		if used, _ := m.form.press(key); !used && name == "s" {
			m.prepare()
		}
	case name == "down":
		m.explain()
	case !m.running:
		if name == "esc" {
			m.recipe = nil
		}
	case name == "esc":
		m.askToStop()
	case !m.recipe.Scanned:
	case name == "enter" || name == "tab" || name == "ctrl+j": // scanners end with any of them
		m.submit()
	default:
		m.scan, _ = m.scan.Update(key)
	}
}

// prepare reads the recipe, and asks about anything in it that cannot be undone.
func (m *lineScreen) prepare() {
	name := m.recipeField.value
	if name == "" {
		m.warn("Choose a recipe first.")
		return
	}
	m.run(func() tea.Msg {
		recipe, err := line.LoadRecipe(name)
		return func() {
			switch {
			case err != nil:
				m.fail(err)
			case recipe.NeedsLot && m.lot.value == "":
				m.cursor = slices.Index(m.fields, &m.lot)
				m.warn("This recipe writes the lot into each pack. Enter the lot first.")
			case len(recipe.Locks) > 0:
				m.confirm("This recipe locks "+strings.Join(recipe.Locks, " and ")+" of every pack, for ever. Start?",
					strings.Join(recipe.Warnings, "\n"), func() { m.begin(recipe) })
			default:
				m.begin(recipe)
			}
		}
	})
}

func (m *lineScreen) begin(recipe *line.Recipe) {
	const watchable, scansAhead = 5, 16
	scans := make(chan line.Scan, scansAhead)
	config := line.Config{
		Request: m.request(), Recipe: recipe, Operator: m.operator.value, Lot: m.lot.value, RecordsURL: m.RecordsURL, Count: m.count,
		Scans: scans, OnEvent: func(e line.Event) { m.post(func() { m.hear(e) }) },
	}
	if m.onRig() {
		config.Request.Speed = cmp.Or(m.Speed, watchable)
		config.Fixtures, _ = strconv.Atoi(m.fixtures.value) // it can only be chosen
	}
	started := m.start(job{
		name: "the line",
		alone: func(ctx context.Context) error {
			_, err := line.Run(ctx, config)
			return err
		},
		done: func(err error) {
			if m.running, m.waiting = false, nil; len(m.now.Fixtures) == 0 {
				m.recipe = nil
			}
			if err != nil && !errors.Is(err, context.Canceled) {
				m.fault = err
				m.fail(err)
				m.ring()
			}
		},
	})
	if started {
		m.recipe, m.running, m.now, m.fault, m.scans, m.scan = recipe, true, line.Event{}, nil, scans, newInput("")
		m.warn(strings.Join(recipe.Warnings, "\n"))
	}
}

func (m *lineScreen) hear(e line.Event) {
	if m.now, m.simulated = e, e.Simulated; e.Notice != "" {
		m.warn(e.Notice)
	}
	for _, f := range e.Fixtures {
		if at := slices.Index(m.waiting, f.Name); at < 0 && f.State == line.NeedsScan {
			m.waiting = append(m.waiting, f.Name)
		} else if at >= 0 && f.State != line.NeedsScan {
			m.waiting = slices.Delete(m.waiting, at, at+1)
		}
	}
	if e.Changed < 0 {
		return
	}
	f := e.Fixtures[e.Changed]
	refused := f.State == line.NeedsScan && f.Reason != ""
	if refused { // its pack is the one that is scanned again
		m.waiting = slices.Insert(slices.DeleteFunc(m.waiting, func(name string) bool { return name == f.Name }), 0, f.Name)
	}
	if refused || f.State == line.Failed || f.State == line.BenchError {
		m.ring()
	}
	// No key may ever come to clear the recipe's warnings, and the verdicts need the room.
	if f.State.IsVerdict() && m.notice.text == strings.Join(m.recipe.Warnings, "\n") {
		m.notice = notice{}
	}
}

// nextToScan names the fixture that the screen asks a scan for, if any.
func (m *lineScreen) nextToScan() string {
	if len(m.waiting) == 0 {
		return ""
	}
	return m.waiting[0]
}

func (m *lineScreen) submit() {
	serial := strings.TrimSpace(m.scan.Value())
	if m.scan.Reset(); serial == "" {
		return
	}
	select {
	case m.scans <- line.Scan{Fixture: m.nextToScan(), Serial: serial}:
	default:
		m.warn(serial + " was not taken. Scan it again.")
		m.ring()
	}
}

// explain spells out the next reason, since a small tile may have cut it short.
func (m *lineScreen) explain() {
	for range m.now.Fixtures {
		f := m.now.Fixtures[m.explained%len(m.now.Fixtures)]
		if m.explained++; f.Reason != "" {
			m.say(f.Name + ": " + f.Reason)
			return
		}
	}
}

func (m *lineScreen) askToStop() {
	if slices.ContainsFunc(m.now.Fixtures, func(f line.Fixture) bool { return f.State == line.Working }) {
		m.confirm("Stop the line? Packs in work will have to be done again.", "", m.stop)
	} else {
		m.stop()
	}
}
