package tui

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/runlog"
)

// historyRow is a run, or an attempt at a pack.
type historyRow struct {
	id                                 string // a run's folder, or a record's ID
	when, verdict, name, about, reason string
	simulated                          bool
	rom                                string   // of a pack
	more                               []string // searched, but not shown
}

// historyScreen finds runs and packs.
type historyScreen struct {
	*session
	packs      bool // they are listed, and not the runs
	runs, rows []historyRow
	cursor     int
	marked     []string
	search     textinput.Model
	searching  bool
	detail     *historyDetail
	// asked counts what was fetched, so that a late answer is not shown in place of a newer one.
	asked   int
	waiting bool
}

func newHistory(s *session) screen { return &historyScreen{session: s, search: newInput("")} }

func (m *historyScreen) title() string { return "History" }
func (m *historyScreen) typing() bool  { return m.searching }

func (m *historyScreen) enter() {
	if m.detail == nil {
		m.list()
	}
}

// historyFetch does slow work away from the UI's goroutine, and then uses the result on it.
func historyFetch[T any](m *historyScreen, work func() (T, error), use func(T)) {
	m.asked, m.waiting = m.asked+1, true
	asked := m.asked
	m.run(func() tea.Msg {
		result, err := work()
		return func() {
			if err != nil {
				m.fail(err)
			}
			if asked != m.asked {
				return
			}
			if m.waiting = false; err == nil {
				use(result)
			}
		}
	})
}

func (m *historyScreen) list() {
	if m.packs {
		m.listPacks()
		return
	}
	parent := filepath.Join(m.DataDir, "runs")
	historyFetch(m, func() ([]runlog.Entry, error) { return runlog.List(parent) }, func(entries []runlog.Entry) {
		m.runs = nil
		for _, e := range entries {
			m.runs = append(m.runs, historyRunRow(e))
		}
		m.marked = slices.DeleteFunc(m.marked, func(dir string) bool {
			return !slices.ContainsFunc(m.runs, func(r historyRow) bool { return r.id == dir })
		})
		m.filterRuns()
	})
}

// filterRuns keeps the runs that have every word of the search.
func (m *historyScreen) filterRuns() {
	words := strings.Fields(strings.ToLower(m.search.Value()))
	m.show(slices.DeleteFunc(slices.Clone(m.runs), func(r historyRow) bool {
		all := strings.ToLower(strings.Join(append([]string{r.when, r.verdict, r.name, r.about, r.reason}, r.more...), " "))
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(all, word) })
	}))
}

func (m *historyScreen) show(rows []historyRow) {
	m.rows, m.cursor = rows, max(0, min(m.cursor, len(rows)-1))
}

func (m *historyScreen) press(key tea.KeyMsg) {
	switch name := key.String(); {
	case m.detail != nil && name == "esc":
		m.detail = nil
	case m.detail != nil && name == "w" && m.detail.canSave():
		c := *m.detail.comparison
		historyFetch(m, func() (string, error) { return c.Report, c.WriteHTML(c.Report) }, func(path string) { m.say("Wrote " + path) })
	case m.detail != nil:
		m.detail.press(key)
	case name == "esc":
		m.search.Reset()
		m.searching = false
		m.list()
	case m.searching && name == "enter":
		m.searching, m.cursor = false, 0
		m.list()
	case m.searching:
		if m.search, _ = m.search.Update(key); !m.packs {
			m.filterRuns()
		}
	case name == "/":
		m.searching = true
	case name == "left" || name == "right":
		m.packs, m.rows, m.cursor = !m.packs, nil, 0
		m.list()
	case name == "c" && !m.packs:
		if len(m.marked) < 2 {
			m.warn("Mark two runs or more with the space bar.")
		} else {
			m.openRuns(slices.Clone(m.marked))
		}
	case len(m.rows) == 0:
	case name == "enter" && m.packs:
		m.openPack(m.rows[m.cursor])
	case name == "enter":
		m.openRuns([]string{m.rows[m.cursor].id})
	case name == " " && !m.packs:
		m.mark(m.rows[m.cursor].id)
	default:
		moveCursor(&m.cursor, len(m.rows), name)
	}
}

func (m *historyScreen) mark(dir string) {
	if at := slices.Index(m.marked, dir); at >= 0 {
		m.marked = slices.Delete(m.marked, at, at+1)
	} else {
		m.marked = append(m.marked, dir)
	}
	moveCursor(&m.cursor, len(m.rows), "down")
}

func (m *historyScreen) openRuns(dirs []string) {
	historyFetch(m, func() (*historyDetail, error) { return historyOpenRuns(dirs) }, m.open)
}

func (m *historyScreen) open(d *historyDetail) { m.detail, m.searching = d, false }
