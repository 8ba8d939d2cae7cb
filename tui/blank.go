package tui

import tea "github.com/charmbracelet/bubbletea"

type blank string

func (b blank) title() string      { return string(b) }
func (blank) enter()               {}
func (blank) press(tea.KeyMsg)     {}
func (blank) typing() bool         { return false }
func (blank) view(int, int) string { return "" }
func (blank) keys() []hint         { return nil }
