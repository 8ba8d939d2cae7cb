package tui

import (
	"cmp"
	"context"
	"strconv"
)

// LineOptions says what a production line makes.
type LineOptions struct {
	// Recipe is a recipe file's path, or a built-in name.
	Recipe        string
	Operator, Lot string
	// Count stops the line after so many attempts. Zero is no limit.
	Count int
	// Fixtures is how many the virtual line has. Zero means 1.
	Fixtures int
}

// RunLine is Run, with the UI opening on a line that is already at work.
// As with "gaugebench line", it is an error if a pack of the last line run did not pass.
func RunLine(ctx context.Context, config Config, options LineOptions) error {
	s, err := newSession(ctx, config)
	if err != nil {
		return err
	}
	all, m := lineScreens(s, options)
	if err := s.show(newShell(s, all)); err != nil {
		return err
	}
	return m.outcome()
}

func (m *lineScreen) outcome() error { return cmp.Or(m.fault, m.now.Totals.Err()) }

// lineScreens returns all screens, with the line's set to open first and start.
func lineScreens(s *session, options LineOptions) (all []screen, line *lineScreen) {
	all = screens(s)
	for _, shown := range all {
		if m, ok := shown.(*lineScreen); ok {
			m.recipeField.value, m.operator.value, m.lot.value = options.Recipe, options.Operator, options.Lot
			m.fixtures.value, m.count, m.atOnce = strconv.Itoa(max(1, options.Fixtures)), options.Count, s.hasBench()
			s.goTo(m.title())
			line = m
		}
	}
	return all, line
}
