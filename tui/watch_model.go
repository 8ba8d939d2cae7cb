package tui

import (
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/text"
)

// watchModel shows one run, with no other screen beside it.
type watchModel struct {
	runView
	opts          WatchOptions
	events        mailbox[bench.Event]
	stop          func()
	width, height int

	asking   bool // whether to stop
	stopping bool
	drawn    string // only when something has changed
}

type frameMsg struct{}

func nextFrame() tea.Cmd {
	return tea.Tick(100*time.Millisecond, func(time.Time) tea.Msg { return frameMsg{} })
}

func newWatchModel(opts WatchOptions, stop func()) *watchModel {
	m := &watchModel{opts: opts, events: newMailbox[bench.Event](), stop: stop, width: defaultWidth, height: defaultHeight}
	m.draw()
	return m
}

func (m *watchModel) Init() tea.Cmd { return nextFrame() }
func (m *watchModel) View() string  { return m.drawn }

func (m *watchModel) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case frameMsg:
		m.catchUp()
		return m, nextFrame()
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			m.width, m.height = msg.Width, msg.Height
		}
	case tea.KeyMsg:
		key := msg.String()
		if key == "ctrl+c" || isAllOff(key) || m.asking && key == "y" {
			m.stop()
			m.stopping = true
		}
		m.asking = !m.asking && (key == "q" || key == "esc")
	}
	m.draw()
	return m, nil
}

func (m *watchModel) catchUp() {
	events := m.events.take()
	for _, event := range events {
		m.absorb(event)
	}
	if events != nil {
		m.draw()
	}
}

func (m *watchModel) draw() {
	badge, keys := "", hintLine([]hint{{"F12", "ALL OFF"}, {"q", "stop"}})
	if m.opts.Simulated {
		badge = badgeStyle.Render("SIMULATED")
	}
	switch {
	case m.stopping:
		keys = badgeStyle.Render(" Switching the outputs off ")
	case m.asking:
		keys = badgeStyle.Render(" Stop this run? ") + " y stops it, any other key goes on"
	}
	m.drawn = spread(titleStyle.Render("gaugebench: "+text.Line(m.opts.Title)), badge, m.width) + "\n" + m.view(m.width, m.height-2) + "\n" + keys
}

// farewell is what stays in the terminal after the run.
func (m *watchModel) farewell(result bench.Result) string {
	const chartHeight = 10
	var b strings.Builder
	for _, note := range m.notes {
		if !note.Warning { // the report repeats the warnings
			b.WriteString(ansi.Wrap(noteLine(note), m.width, "") + "\n")
		}
	}
	if m.voltage.seen > 0 {
		b.WriteString("\n" + labelStyle.Render("Cell voltage, V") + "\n" + m.voltage.chart(m.width, chartHeight, leastVolts) + "\n\n")
	}
	return b.String() + result.Text(m.width)
}
