package tui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/station"
)

type calStage int

const (
	calChoosing calStage = iota
	calPreparing
	calRunning
	calEnded
)

// calibration guides a user through a procedure: choose, connect and set, measure, read the result.
type calibration struct {
	*session
	stage  calStage
	chosen int

	fields   []calField
	form     form
	settings calSettings
	mistake  error

	steps    []string
	stopping bool
	outcome  calOutcome
	scrolled int
}

func newCalibration(s *session) screen { return &calibration{session: s} }

func (*calibration) title() string              { return "Calibrate" }
func (*calibration) enter()                     {}
func (c *calibration) typing() bool             { return c.form.typing() }
func (c *calibration) procedure() *calProcedure { return calProcedures[c.chosen] }

func (c *calibration) press(key tea.KeyMsg) {
	name := key.String()
	if c.stage == calPreparing && len(c.form.fields) > 0 {
		if used, _ := c.form.press(key); used {
			c.settings, c.form.fields, c.mistake = calRead(c.fields)
			return
		}
	}
	switch {
	case c.stage == calChoosing && name == "enter":
		c.lookAtStation()
	case c.stage == calChoosing:
		moveCursor(&c.chosen, len(calProcedures), name)
	case c.stage == calRunning:
		if name == "x" || name == "esc" {
			c.stopping = true
			c.stop()
		}
	case name == "esc":
		c.stage = calChoosing
	case c.stage == calPreparing && name == "s":
		c.begin()
	case c.stage == calEnded && name == "enter":
		c.stage = calPreparing
	case c.stage == calEnded && name == "up":
		c.scrolled = max(0, c.scrolled-1)
	case c.stage == calEnded && name == "down":
		c.scrolled++
	}
}

// lookAtStation goes on to the settings, with the references that the station allows.
func (c *calibration) lookAtStation() {
	path, bus, chosen := c.Station, c.Bus, c.chosen
	c.run(func() tea.Msg {
		roles, _, err := station.RolesIn(path, bus)
		return func() {
			if err != nil {
				c.fail(err)
			} else if c.stage == calChoosing {
				c.prepare(chosen, roles)
			}
		}
	})
}

func (c *calibration) prepare(chosen int, roles []string) {
	c.stage, c.chosen, c.form = calPreparing, chosen, form{}
	c.fields = calFields(c.procedure(), calReferences(roles))
	c.settings, c.form.fields, c.mistake = calRead(c.fields)
}

func (c *calibration) keys() []hint {
	switch {
	case c.stage == calChoosing:
		return []hint{{"↑↓", "move"}, {"enter", "choose"}}
	case c.stage == calRunning:
		return []hint{{"x", "stop"}}
	case c.stage == calEnded:
		return []hint{{"enter", "again, or the next pack"}, {"esc", "another procedure"}, {"↑↓", "scroll"}}
	case c.form.typing():
		return c.form.keys()
	}
	hints := []hint{{"s", "start"}, {"esc", "back"}}
	if len(c.form.fields) > 0 {
		hints = append(hints, c.form.keys()...)
	}
	return hints
}
