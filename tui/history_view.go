package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/text"
)

func (m *historyScreen) keys() []hint {
	switch {
	case m.detail != nil:
		return m.detail.keys()
	case m.searching:
		return []hint{{"enter", "find"}, {"esc", "show all"}}
	case m.packs:
		return []hint{{"↑↓", "move"}, {"←→", "runs"}, {"/", "find"}, {"enter", "all attempts at this pack"}}
	}
	return []hint{{"↑↓", "move"}, {"←→", "packs"}, {"/", "find"}, {"enter", "open"}, {"space", "mark"}, {"c", "compare marked"}}
}

func (m *historyScreen) view(width, height int) string {
	if m.detail != nil {
		return m.detail.view(width, height)
	}
	heading, columns := titleStyle.Render("[Runs]")+" Packs ", historyRow{when: "Started", verdict: "Verdict", name: "Test", about: "Cell"}
	if m.packs {
		heading, columns.name, columns.about = " Runs "+titleStyle.Render("[Packs]"), "Serial number", "Lot"
	}
	if m.search.Width = width / 2; m.searching {
		heading += "  Find: " + m.search.View()
	} else if m.search.Value() != "" {
		heading += "  Find: " + text.Line(m.search.Value()) + labelStyle.Render("  (esc shows all)")
	}
	heading = spread(heading, m.status(), width)
	switch {
	case len(m.rows) > 0:
	case m.waiting:
		return heading
	case m.search.Value() != "":
		return heading + "\n\nNothing matches."
	case m.packs:
		return heading + "\n\nThere are no packs yet. Each one that the Line screen makes is listed here."
	default:
		return heading + "\n\nThere are no runs yet. Each one that the Tests screen makes is listed here."
	}
	// Only the rows around the cursor are laid out.
	room := max(0, height-3)
	first := max(0, m.cursor-room)
	var rows []string
	for _, row := range m.rows[first:min(len(m.rows), m.cursor+room+1)] {
		mark := ""
		if at := slices.Index(m.marked, row.id); at >= 0 {
			mark = fmt.Sprint(at + 1)
		}
		rows = append(rows, row.line(mark, width-2))
	}
	list := lipgloss.PlaceVertical(room, lipgloss.Top, listView(rows, m.cursor-first, width, room))
	reason := ansi.Truncate(text.Line(m.rows[m.cursor].reason), width, "...")
	return strings.Join([]string{heading, "  " + labelStyle.Render(columns.line("", width-2)), list, reason}, "\n")
}

func (m *historyScreen) status() string {
	switch {
	case m.waiting:
		return "reading..."
	case m.packs && len(m.rows) == historyMostPacks:
		return fmt.Sprintf("the newest %d", historyMostPacks)
	case !m.packs && len(m.marked) > 0:
		return fmt.Sprintf("%d found, %d marked", len(m.rows), len(m.marked))
	}
	return fmt.Sprintf("%d found", len(m.rows))
}

func (r historyRow) line(mark string, width int) string {
	const markWidth, whenWidth, verdictWidth, simulated = 3, 18, 12, "simulated"
	cell := func(s string, width int) string {
		return lipgloss.PlaceHorizontal(width, lipgloss.Left, ansi.Truncate(text.Line(s), width-1, "..."))
	}
	rest := max(0, width-markWidth-whenWidth-verdictWidth-len(simulated))
	s := cell(mark, markWidth) + cell(r.when, whenWidth) + cell(r.verdict, verdictWidth) + cell(r.name, rest-rest/2) + cell(r.about, rest/2)
	if r.simulated {
		s += simulated
	}
	return s
}
