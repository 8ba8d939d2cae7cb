package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/units"
)

// runScreen is the live view of one run.
type runScreen struct {
	opts          Options
	events        *inbox
	stop          func()
	width, height int

	step     bench.StepStarted
	sample   bench.Sample
	notes    []bench.Note
	voltage  history
	asking   bool // whether to stop
	stopping bool
	view     string // drawn only when something has changed
}

type frameMsg struct{}

func nextFrame() tea.Cmd {
	return tea.Tick(100*time.Millisecond, func(time.Time) tea.Msg { return frameMsg{} })
}

func newRunScreen(opts Options, events *inbox, stop func()) runScreen {
	return runScreen{opts: opts, events: events, stop: stop, width: defaultWidth, height: defaultHeight}.redrawn()
}

func (s runScreen) Init() tea.Cmd { return nextFrame() }

func (s runScreen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case frameMsg:
		return s.absorb(), nextFrame()
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 {
			s.width, s.height = msg.Width, msg.Height
		}
	case tea.KeyMsg:
		key := msg.String()
		if key == "ctrl+c" || s.asking && key == "y" {
			s.stop()
			s.stopping = true
		}
		s.asking = !s.asking && (key == "q" || key == "esc")
	}
	return s.redrawn(), nil
}

func (s runScreen) absorb() runScreen {
	events := s.events.take()
	if events == nil {
		return s
	}
	for _, event := range events {
		switch e := event.(type) {
		case bench.Note:
			s.notes = append(s.notes, e)
		case bench.StepStarted:
			s.step = e
		case bench.Sample:
			if s.sample = e; e.Gauge != nil {
				s.voltage.add(e.Elapsed.Seconds(), units.Volts(e.Gauge.Voltage))
			}
		}
	}
	return s.redrawn()
}

func (s runScreen) View() string { return s.view }
