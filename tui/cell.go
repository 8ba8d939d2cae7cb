package tui

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/profiles"
)

const cellTitle = "Cell"

// cellScreen edits a cell profile, and takes it to and from files and the chip.
type cellScreen struct {
	*session
	form    form
	draft   cellDraft
	shown   *profiles.Cell // the session's cell, as this screen last saw or set it
	path    string         // of the file that the form came from or went to
	unsaved bool

	picker *cellPicker // while a profile is being chosen
	page   *question   // while a longer text is being read
}

func newCellScreen(s *session) screen {
	c := &cellScreen{session: s}
	c.show(s.cell, "")
	return c
}

func (*cellScreen) title() string  { return cellTitle }
func (c *cellScreen) typing() bool { return c.form.typing() }

func (c *cellScreen) enter() {
	if c.cell != c.shown && !c.unsaved {
		c.show(c.cell, "")
	}
}

// show fills the form, and makes the cell the session's if it is valid.
func (c *cellScreen) show(cell *profiles.Cell, path string) {
	filled, err := cellForm(cell)
	if err != nil {
		c.fail(err)
		return
	}
	c.form, c.path, c.unsaved = filled, path, false
	if c.draft = draftCell(&c.form); c.draft.cell != nil {
		c.cell = cell
	}
	c.shown = c.cell
}

func (c *cellScreen) press(key tea.KeyMsg) {
	switch {
	case c.page != nil:
		c.page.press(key)
	case c.picker != nil:
		c.pick(key.String())
	default:
		used, changed := c.form.press(key)
		if !used {
			c.command(key.String())
			return
		}
		if c.draft = draftCell(&c.form); changed && c.draft.cell != nil {
			c.cell, c.shown = c.draft.cell, c.draft.cell
		}
		c.unsaved = c.unsaved || changed
	}
}

func (c *cellScreen) command(key string) {
	switch key {
	case "o":
		c.replacing(c.listProfiles)
	case "r":
		c.replacing(c.readChip)
	case "d":
		c.withValid(c.compare)
	case "w":
		c.withValid(c.write)
	case "s":
		c.withValid(c.askWhereToSave)
	case "m":
		c.read("Mistakes and warnings", strings.Join(append(c.remarks(), c.form.current().help), "\n\n"))
	}
}

// replacing asks first if then would lose the user's changes.
func (c *cellScreen) replacing(then func()) {
	if !c.unsaved {
		then()
		return
	}
	c.confirm("The form has changes that are not saved. Drop them?", "", then)
}

// withValid calls then, or else leads the user to the first mistake.
func (c *cellScreen) withValid(then func(*profiles.Cell)) {
	if c.draft.cell != nil {
		then(c.draft.cell)
		return
	}
	c.form.cursor = max(0, c.draft.mistakes[0].field)
	c.warn("Put the fields marked ! right first.")
}

// read shows a text in place of the form.
func (c *cellScreen) read(title, details string) {
	c.page = &question{text: title, details: details, answered: func(string, bool) { c.page = nil }}
}

func (c *cellScreen) keys() []hint {
	switch {
	case c.page != nil:
		return []hint{{"↑↓", "scroll"}, {"esc", "back"}}
	case c.picker != nil:
		return []hint{{"↑↓", "move"}, {"enter", "open"}, {"esc", "back"}}
	case c.form.typing():
		return c.form.keys()
	}
	return []hint{{"↑↓", "move"}, {"enter", "edit"}, {"o", "open"}, {"s", "save"}, {"r", "read chip"}, {"d", "difference"}, {"w", "write"}}
}
