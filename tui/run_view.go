package tui

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// view draws the run in exactly height lines.
func (r *runView) view(width, height int) string {
	const shownNotes = 2
	step, flags := "Getting ready", "-"
	if r.step.Number > 0 {
		step = fmt.Sprintf("Step %d of %d: %s", r.step.Number, r.step.Of, text.Line(r.step.Text))
	}
	if r.sample.Paused {
		step = badgeStyle.Render(" PAUSED ") + " " + step
	}
	g, soc, model := r.sample.Gauge, math.NaN(), ""
	if g != nil {
		soc, flags = float64(g.RARC)/100, (g.Status &^ ds2780.PORF).String()
	}
	if g != nil && r.sample.ModelTimeLeft >= 0 {
		model = labelStyle.Render("Time left by the model: ") + valueStyle.Render(timeLeft(r.sample.ModelTimeLeft))
	}
	passed := figure{"Delivered", fmt.Sprintf("%.1f mAh", math.Abs(units.MilliAmpHours(r.sample.Delivered)))}
	if r.sample.Delivered < 0 {
		passed.label = "Charged"
	}
	top := strings.Join([]string{
		spread(step, "elapsed "+units.FormatDuration(r.sample.Elapsed.Round(time.Second)), width),
		"",
		figures(append(gaugeFigures(g, r.sample.TimeLeft), passed), width),
		spread(labelStyle.Render("Flags: ")+flags, model, width),
		meter("Charge", soc, width, chargeStyle),
		meter("Progress", r.sample.Progress, width, lineStyle),
	}, "\n")
	var notes string
	for _, note := range r.notes[max(0, len(r.notes)-shownNotes):] {
		notes += "\n" + ansi.Truncate(noteLine(note), width, "...")
	}
	room := height - lipgloss.Height(top) - strings.Count(notes, "\n")
	return top + "\n" + sideBySide(width, room, voltageChart(&r.voltage), currentChart(&r.current)) + notes
}

func noteLine(note bench.Note) string {
	if note.Warning {
		return warningStyle.Render("Warning: " + text.Line(note.Text))
	}
	return text.Line(note.Text)
}
