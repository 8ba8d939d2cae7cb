package tui

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/text"
)

// pager shows a long text.
type pager struct {
	text string
	top  int
}

// press reports whether the key scrolls.
func (p *pager) press(key tea.KeyMsg) bool { return moveCursor(&p.top, len(p.text), key.String()) }

func (p *pager) view(width, height int) string {
	lines := wrap(text.Block(strings.TrimRight(p.text, "\n")), width)
	if len(lines) <= height || height < 2 {
		p.top = 0
		return strings.Join(lines, "\n")
	}
	shown := height - 1
	p.top = min(p.top, len(lines)-shown)
	place := fmt.Sprintf("lines %d-%d of %d", p.top+1, p.top+shown, len(lines))
	return strings.Join(lines[p.top:p.top+shown], "\n") + "\n" + spread("", labelStyle.Render(place), width)
}
