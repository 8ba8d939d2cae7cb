package tui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/text"
)

// field is a line of a form.
type field struct {
	label, value string
	help         string // shown while the cursor is on it
	// choices are stepped through with the left and right keys.
	choices []string
	fixed   bool // only the choices will do
}

// form is a list of fields. Enter edits one, so that letters are commands otherwise.
type form struct {
	fields []*field
	cursor int
	input  *textinput.Model // while a field is edited
}

func (f *form) typing() bool    { return f.input != nil }
func (f *form) current() *field { return f.fields[min(f.cursor, len(f.fields)-1)] }

// press reports whether the form had a use for the key, and whether a value changed.
func (f *form) press(key tea.KeyMsg) (used, changed bool) {
	at, name := f.current(), key.String()
	before := at.value
	switch {
	case f.input != nil && name == "esc":
		f.input = nil
	case f.input != nil && (name == "enter" || name == "tab"):
		at.value, f.input = strings.TrimSpace(f.input.Value()), nil
	case f.input != nil:
		*f.input, _ = f.input.Update(key)
	case name == "enter" && !at.fixed:
		f.input = new(newInput(at.value))
	case len(at.choices) > 0 && (name == "right" || name == "enter"):
		at.value = at.choices[(slices.Index(at.choices, at.value)+1)%len(at.choices)]
	case len(at.choices) > 0 && name == "left":
		at.value = at.choices[(max(0, slices.Index(at.choices, at.value))+len(at.choices)-1)%len(at.choices)]
	default:
		return moveCursor(&f.cursor, len(f.fields), name), false
	}
	return true, at.value != before
}

func (f *form) keys() []hint {
	if f.input != nil {
		return []hint{{"enter", "keep"}, {"esc", "cancel"}, {"ctrl+u", "clear"}}
	}
	hints := []hint{{"↑↓", "move"}}
	if len(f.current().choices) > 0 {
		hints = append(hints, hint{"←→", "choose"})
	}
	if !f.current().fixed {
		hints = append(hints, hint{"enter", "edit"})
	}
	return hints
}

// view draws the fields, and leaves their help to the screen.
func (f *form) view(width, height int) string {
	var labels int
	for _, at := range f.fields {
		labels = max(labels, lipgloss.Width(at.label)+2)
	}
	rows := make([]string, len(f.fields))
	for i, at := range f.fields {
		value := text.Line(at.value)
		if i == f.cursor && f.input != nil {
			f.input.Width = max(1, width-labels-4)
			value = f.input.View()
		} else if len(at.choices) > 0 && i == f.cursor {
			value = "< " + value + " >"
		}
		rows[i] = labelStyle.Width(labels).Render(at.label) + value
	}
	return listView(rows, f.cursor, width, height)
}

// moveCursor moves through a list of n rows, and reports whether the key was one that does.
func moveCursor(cursor *int, n int, key string) bool {
	const page = 10
	step, ok := map[string]int{"up": -1, "shift+tab": -1, "down": 1, "tab": 1, "pgup": -page, "pgdown": page, "home": -n, "end": n}[key]
	*cursor = max(0, min(n-1, *cursor+step))
	return ok
}

// listView shows the rows around the cursor, which is marked without colour.
func listView(rows []string, cursor, width, height int) string {
	first := max(0, min(cursor-height/2, len(rows)-height))
	var lines []string
	for i := first; i < min(len(rows), first+height); i++ {
		mark := "  "
		if i == cursor {
			mark = valueStyle.Render("> ")
		}
		lines = append(lines, ansi.Truncate(mark+rows[i], width, "..."))
	}
	return strings.Join(lines, "\n")
}
