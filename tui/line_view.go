package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/line"
	"github.com/gaugebench/gaugebench/internal/text"
)

var lineFailStyle = lipgloss.NewStyle().Foreground(lipgloss.Color("1"))

func (m *lineScreen) keys() []hint {
	if m.recipe == nil && m.form.typing() {
		return m.form.keys()
	} else if m.recipe == nil {
		return append(m.form.keys(), hint{"s", "start"})
	}
	hints := []hint{{"esc", "back"}}
	if m.running {
		hints = []hint{{"esc", "stop the line"}}
	}
	if slices.ContainsFunc(m.now.Fixtures, func(f line.Fixture) bool { return f.Reason != "" }) {
		hints = append(hints, hint{"↓", "reasons in full"})
	}
	return hints
}

func (m *lineScreen) view(width, height int) string {
	switch {
	case m.recipe == nil:
		return titleStyle.Render("Program, calibrate and verify packs, one after another.") + "\n\n" +
			m.form.view(width, len(m.fields)) + "\n\n" + ansi.Wrap(m.current().help, width, "")
	case len(m.now.Fixtures) == 0:
		return "Opening the station and the records..."
	}
	about := []string{m.recipe.Name}
	if m.lot.value != "" {
		about = append(about, "lot "+m.lot.value)
	}
	if m.operator.value != "" {
		about = append(about, m.operator.value)
	}
	last := labelStyle.Render(text.Line(strings.Join(about, ", ")))
	if !m.running {
		last = spread(badgeStyle.Render(" THE LINE HAS STOPPED "), last, width)
	} else if m.recipe.Scanned {
		m.scan.Width = width/2 - 8
		last = valueStyle.Render("Scan > ") + spread(m.scan.View(), ansi.Truncate(last, width/2, "..."), width-len("Scan > "))
	}
	return lineTotals(m.now.Totals) + "\n" + m.tiles(width, height-2) + "\n" + last
}

func lineTotals(t line.Totals) string {
	figure := func(label, format string, value any) string {
		return labelStyle.Render(label) + " " + valueStyle.Render(fmt.Sprintf(format, value)) + "  "
	}
	s := figure("Passed", "%d", t.Passed) + figure("Failed", "%d", t.Failed)
	if t.Errors > 0 {
		s += figure("Errors", "%d", t.Errors)
	}
	if t.Passed+t.Failed > 0 {
		s += figure("Yield", "%.1f %%", 100*t.Yield())
	}
	if t.Passed > 0 {
		s += figure("Cycle", "%.1f s", t.Cycle.Seconds()) + figure("Rate", "%.0f/h", t.PerHour())
	}
	return s
}

// tiles lays the fixtures out in their order. Up to four stand side by side, as on the bench.
func (m *lineScreen) tiles(width, height int) string {
	const narrowest = 20
	fixtures := m.now.Fixtures
	across := max(1, width/narrowest)
	rows := (len(fixtures) + across - 1) / across
	across = (len(fixtures) + rows - 1) / rows
	tileWidth, tileHeight := max(1, (width+1)/across-1), max(1, height/rows)
	var lines []string
	for row := range slices.Chunk(fixtures, across) {
		joined := make([]string, tileHeight)
		for _, f := range row {
			tile := append(lineTile(f, f.Name == m.nextToScan(), tileWidth, tileHeight), make([]string, tileHeight)...)
			for y := range joined {
				joined[y] += lipgloss.PlaceHorizontal(tileWidth, lipgloss.Center, ansi.Truncate(tile[y], tileWidth, "...")) + " "
			}
		}
		lines = append(lines, joined...)
	}
	return strings.Join(append(lines, make([]string, max(0, height-len(lines)))...), "\n")
}

func lineTile(f line.Fixture, scanNow bool, width, height int) []string {
	var word, words string
	var picture []string
	style, room := valueStyle, height-1
	switch f.State {
	case line.Empty:
		word, words = "empty", "Insert a pack."
	case line.NeedsScan:
		if word, words = "waiting", cmp.Or(f.Reason, "Do not scan it yet."); scanNow {
			word, words = "SCAN", cmp.Or(f.Reason, "Scan its label.")
			picture = []string{badgeStyle.Render("  SCAN NOW  ")}
		}
	case line.Working:
		word, words = "busy", strings.TrimSuffix(string(f.Step)+": "+f.Detail, ": ")
		picture = []string{bar(f.Progress, width-2, lineStyle)}
	case line.Passed:
		word, words, style = "PASS", "Remove the pack.", chargeStyle
	case line.Failed:
		word, words, style = "FAIL", f.Reason, lineFailStyle
	case line.BenchError:
		word, words = "ERROR", f.Reason
		picture = []string{badgeStyle.Render(" NOT TESTED ")}
	case line.OutOfOrder:
		word, words = "DOWN", f.Reason
		picture = []string{badgeStyle.Render(" OUT OF ORDER ")}
	}
	var below []string
	if f.Serial != "" {
		below = wrap(valueStyle.Render(text.Line(f.Serial)), width)
	}
	below = append(below, wrap(text.Line(words), width)...)
	if f.State == line.Passed || f.State == line.Failed {
		const smallest = 3
		for _, row := range lineLetters(word, width, max(min(smallest, room-1), room-len(below)-1)) {
			picture = append(picture, style.Render(row))
		}
	}
	body := slices.Concat(picture, below)
	if len(body) > room && room > 0 {
		body = body[:room]
		body[room-1] = ansi.Truncate(body[room-1], width-3, "") + "..."
	}
	heading := style.Reverse(true).Render(spread(" "+text.Line(f.Name), word+" ", width))
	return slices.Concat([]string{heading}, make([]string, max(0, room-len(body))/2), body)
}
