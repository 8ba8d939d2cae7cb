package tui

import (
	"context"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/text"
)

// question takes the place of the screen until it is answered.
type question struct {
	text, details string
	scrolled      int
	input         *textinput.Model // nil for yes or no
	answered      func(answer string, agreed bool)
}

// notice is the message above the keys. The next key clears it.
type notice struct {
	text    string
	warning bool
}

func (s *session) say(text string)  { s.notice = notice{text: text} }
func (s *session) warn(text string) { s.notice = notice{text: text, warning: true} }
func (s *session) fail(err error)   { s.warn(err.Error()) }

func newInput(value string) textinput.Model {
	const longest = 1024
	input := textinput.New()
	input.Prompt, input.CharLimit = "", longest
	input.Cursor.SetMode(cursor.CursorStatic)
	input.SetValue(value)
	input.Focus()
	return input
}

// confirm asks for yes or no, and calls then on a yes.
func (s *session) confirm(text, details string, then func()) {
	s.pose(&question{text: text, details: details}, func(string) { then() })
}

// prompt asks for a line, and calls then unless the user backs out.
func (s *session) prompt(text, preset string, then func(answer string)) {
	s.pose(&question{text: text, input: new(newInput(preset))}, then)
}

// pose puts a question in front of any other, which comes back afterwards.
func (s *session) pose(q *question, then func(string)) {
	behind := s.question
	q.answered = func(answer string, agreed bool) {
		if s.question = behind; agreed {
			then(answer)
		}
	}
	s.question = q
}

// ask is prompt for a job, which waits for the answer. It is an instruments.Operator.
func (s *session) ask(ctx context.Context, text string) (string, error) {
	return s.await(ctx, &question{text: text, input: new(newInput(""))}, context.Canceled)
}

// askToWrite shows a job's difference, and returns nil if the user wants it written.
func (s *session) askToWrite(ctx context.Context, difference string) error {
	_, err := s.await(ctx, &question{text: "Write this to the chip's EEPROM?", details: difference}, eeprom.ErrDeclined)
	return err
}

func (s *session) await(ctx context.Context, q *question, refusal error) (string, error) {
	answers := make(chan string, 1)
	q.answered = func(answer string, agreed bool) {
		if s.question, s.awaited = nil, nil; agreed {
			answers <- answer
		}
		close(answers)
	}
	s.post(func() { s.question, s.awaited = q, q })
	select {
	case answer, agreed := <-answers:
		if !agreed {
			return "", refusal
		}
		return answer, nil
	case <-s.left:
		return "", context.Canceled
	case <-ctx.Done():
		s.post(func() {
			s.awaited = nil
			if s.question == q {
				s.question = nil
			}
		})
		return "", ctx.Err()
	}
}

func (q *question) press(key tea.KeyMsg) {
	switch name := strings.ToLower(key.String()); {
	case name == "up":
		q.scrolled = max(0, q.scrolled-1)
	case name == "down":
		q.scrolled++
	case name == "esc" || q.input == nil && name == "n":
		q.answered("", false)
	case q.input == nil && name == "y":
		q.answered("", true)
	case q.input != nil && name == "enter":
		q.answered(strings.TrimSpace(q.input.Value()), true)
	case q.input != nil:
		*q.input, _ = q.input.Update(key)
	}
}

func (q *question) keys() []hint {
	hints := []hint{{"enter", "go on"}, {"esc", "cancel"}}
	if q.input == nil {
		hints = []hint{{"y", "yes"}, {"n", "no"}}
	}
	if q.details != "" {
		hints = append(hints, hint{"↑↓", "scroll"})
	}
	return hints
}

func (q *question) view(width, height int) string {
	lines := wrap("\n"+text.Block(q.text), width)
	for i := range lines {
		lines[i] = titleStyle.Render(lines[i])
	}
	if q.input != nil {
		q.input.Width = width - 4
		lines = append(lines, "> "+q.input.View())
	}
	if q.details != "" {
		details, room := wrap(text.Block(strings.TrimRight(q.details, "\n")), width), max(1, height-len(lines))
		q.scrolled = min(q.scrolled, max(0, len(details)-room))
		lines = append(details[q.scrolled:min(len(details), q.scrolled+room)], lines...)
	}
	return strings.Join(lines, "\n")
}

func wrap(s string, width int) []string { return strings.Split(ansi.Wrap(s, width, ""), "\n") }
