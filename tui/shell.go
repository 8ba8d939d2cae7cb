package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/text"
)

// screen is one page of the UI.
type screen interface {
	title() string
	// enter is called when the screen comes into view, and again whenever a job
	// has ended there, since that may have pushed its background work aside.
	enter()
	// press takes a key that the shell had no use for.
	press(key tea.KeyMsg)
	// typing reports that letters and digits are text now, and not the shell's keys.
	typing() bool
	// view may return fewer lines than height. What is beyond width or height is cut off.
	view(width, height int) string
	keys() []hint
}

// hint is a key, and what it does.
type hint struct{ key, does string }

const setupTitle = "Station"

// shell is the frame around the screens: tabs above, a notice and the keys below.
type shell struct {
	*session
	screens       []screen
	shown         int
	width, height int
	drawn         string
}

func newShell(s *session, screens []screen) *shell {
	return &shell{session: s, screens: screens, width: defaultWidth, height: defaultHeight}
}

type mailMsg struct{}

// awaitMail sleeps until a job has posted, and a little longer, for more to gather.
func (m *shell) awaitMail() tea.Msg {
	const gathering = 50 * time.Millisecond
	select {
	case <-m.posts.filled:
		time.Sleep(gathering)
		return mailMsg{}
	case <-m.ctx.Done():
		return nil
	}
}

func (m *shell) Init() tea.Cmd {
	if !m.hasBench() {
		m.goTo(setupTitle)
	} else if m.next == nil {
		m.goTo(m.screens[0].title())
	}
	m.run(m.awaitMail)
	return m.settle()
}

func (m *shell) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case mailMsg:
		wasBusy := m.busy != nil
		for _, f := range m.posts.take() {
			f()
		}
		if wasBusy && m.busy == nil {
			m.screens[m.shown].enter()
		}
		m.run(m.awaitMail)
	case func(): // what a command has to say
		msg()
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			m.width, m.height = msg.Width, msg.Height
		}
	case tea.KeyMsg:
		m.press(msg)
	}
	return m, m.settle()
}

// settle changes screen if one was asked for, and draws.
func (m *shell) settle() tea.Cmd {
	if title := m.next; title != nil {
		m.next, m.shown = nil, max(0, slices.IndexFunc(m.screens, func(s screen) bool { return s.title() == *title }))
		if m.busy == nil {
			m.stop() // the last screen's background work
		}
		m.screens[m.shown].enter()
	}
	m.drawn = m.draw()
	cmd := tea.Batch(m.commands...)
	m.commands = nil
	return cmd
}

func (m *shell) press(key tea.KeyMsg) {
	name, current := key.String(), m.screens[m.shown]
	free := m.question == nil && !current.typing()
	// A scanner, or a slow link, may deliver several keys as one.
	if key.Type == tea.KeyRunes && len(key.Runes) > 1 && !key.Paste {
		for _, r := range key.Runes {
			m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
			m.run(m.settle())
		}
		return
	}
	m.notice = notice{}
	number, _ := strconv.Atoi(strings.TrimPrefix(name, "f"))
	switch {
	case isAllOff(name):
		m.switchOff()
	case name == "ctrl+c" || free && name == "q":
		m.quit()
	case m.question != nil:
		m.question.press(key)
	case number >= 1 && number <= len(m.screens) && (free || name[0] == 'f'):
		m.goTo(m.screens[number-1].title())
	default:
		current.press(key)
	}
}

// isAllOff has a second key for terminals that keep F12 to themselves.
func isAllOff(key string) bool { return key == "f12" || key == "ctrl+x" }

func (m *shell) quit() {
	if m.busy == nil {
		m.run(tea.Quit)
		return
	}
	if question := "Stop " + m.busy.name + ", and quit?"; m.question == nil || m.question.text != question {
		m.confirm(question, "", func() { m.run(tea.Quit) })
	}
}

func (m *shell) View() string { return m.drawn }

func (m *shell) draw() string {
	const mostNoticeLines = 5
	var body interface {
		view(width, height int) string
		keys() []hint
	} = m.screens[m.shown]
	if m.question != nil {
		body = m.question
	}
	var foot []string
	if m.notice.text != "" {
		style, mark := valueStyle, ""
		if m.notice.warning {
			style, mark = warningStyle, "! "
		}
		lines := wrap(mark+text.Block(m.notice.text), m.width)
		for _, line := range lines[:min(len(lines), mostNoticeLines)] {
			foot = append(foot, style.Render(line))
		}
	}
	foot = append(foot, hintLine(body.keys()), m.commonKeys())
	room := max(0, m.height-1-len(foot))
	lines := append(strings.Split(body.view(m.width, room), "\n"), make([]string, room)...)
	lines = slices.Concat([]string{m.tabs()}, lines[:room], foot)
	for i := range lines {
		lines[i] = ansi.Truncate(lines[i], m.width, "")
	}
	return strings.Join(lines, "\n")
}

// tabs closes up the screens that are not shown, if it must.
func (m *shell) tabs() string {
	var roomy, tight []string
	for i, s := range m.screens {
		if i == m.shown {
			tab := badgeStyle.Render(fmt.Sprintf("[%d %s]", i+1, s.title()))
			roomy, tight = append(roomy, tab), append(tight, tab)
		} else {
			roomy, tight = append(roomy, fmt.Sprintf(" %d %s ", i+1, s.title())), append(tight, valueStyle.Render(strconv.Itoa(i+1))+s.title())
		}
	}
	tabs, badge := strings.Join(roomy, ""), ""
	if m.simulated {
		badge = badgeStyle.Render("SIMULATED")
	}
	if lipgloss.Width(tabs+badge) >= m.width {
		tabs = strings.Join(tight, " ")
	}
	return spread(tabs, badge, m.width)
}

func (m *shell) commonKeys() string {
	hints := []hint{{"F12", "ALL OFF"}, {fmt.Sprintf("1-%d", len(m.screens)), "screens"}, {"q", "quit"}}
	if m.question != nil {
		hints = []hint{hints[0], {"ctrl+c", "quit"}}
	} else if m.screens[m.shown].typing() {
		hints = []hint{hints[0], {fmt.Sprintf("F1-F%d", len(m.screens)), "screens"}, {"ctrl+c", "quit"}}
	}
	if m.busy == nil {
		return hintLine(hints)
	}
	return spread(hintLine(hints), lipgloss.NewStyle().Bold(true).Render("under way: "+m.busy.name), m.width)
}

func hintLine(hints []hint) string {
	parts := make([]string, len(hints))
	for i, h := range hints {
		parts[i] = valueStyle.Render(h.key) + " " + labelStyle.Render(h.does)
	}
	return strings.Join(parts, "  ")
}
