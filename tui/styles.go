package tui

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
)

const defaultWidth, defaultHeight = 80, 24

// The terminal's own palette, which its user has matched to the background.
var (
	titleStyle   = lipgloss.NewStyle().Bold(true)
	labelStyle   = lipgloss.NewStyle().Faint(true)
	valueStyle   = lipgloss.NewStyle().Bold(true)
	badgeStyle   = lipgloss.NewStyle().Reverse(true).Bold(true)
	warningStyle = lipgloss.NewStyle().Foreground(lipgloss.Color("5"))
	chargeStyle  = lipgloss.NewStyle().Foreground(lipgloss.Color("2"))
	lineStyle    = lipgloss.NewStyle().Foreground(lipgloss.Color("6"))
)

// bar draws a share from 0 to 1, legible without colour.
func bar(share float64, width int, style lipgloss.Style) string {
	width = max(width, 0)
	filled := min(width, max(0, int(share*float64(width)+0.5)))
	return style.Render(strings.Repeat("█", filled)) + labelStyle.Render(strings.Repeat("░", width-filled))
}

// spread puts two texts at the ends of a line.
func spread(left, right string, width int) string {
	room := max(0, width-lipgloss.Width(right)-1)
	left = lipgloss.NewStyle().MaxWidth(room).Render(left)
	return left + strings.Repeat(" ", max(1, width-lipgloss.Width(left)-lipgloss.Width(right))) + right
}
