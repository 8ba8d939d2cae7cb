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

const shownNotes, readingCount = 3, 6

func (s runScreen) redrawn() runScreen {
	top := s.status()
	bottom := make([]string, 0, shownNotes+1)
	for _, note := range s.notes[max(0, len(s.notes)-shownNotes):] {
		bottom = append(bottom, ansi.Truncate(noteLine(note), s.width, "..."))
	}
	bottom = append(bottom, s.keys())
	chart := s.voltage.chart(s.width, s.height-lipgloss.Height(top)-len(bottom))
	s.view = top + "\n" + chart + "\n" + strings.Join(bottom, "\n")
	return s
}

// farewell is what stays in the terminal after the run.
func (s runScreen) farewell(result bench.Result) string {
	const chartHeight = 10
	var b strings.Builder
	for _, note := range s.notes {
		if !note.Warning { // the report repeats the warnings
			b.WriteString(ansi.Wrap(noteLine(note), s.width, "") + "\n")
		}
	}
	if s.voltage.seen > 0 {
		b.WriteString("\n" + labelStyle.Render("Cell voltage, V") + "\n" + s.voltage.chart(s.width, chartHeight) + "\n\n")
	}
	return b.String() + result.Text(s.width)
}

func noteLine(note bench.Note) string {
	if note.Warning {
		return warningStyle.Render("Warning: " + text.Line(note.Text))
	}
	return text.Line(note.Text)
}

func (s runScreen) status() string {
	badge := ""
	if s.opts.Simulated {
		badge = badgeStyle.Render(" SIMULATED ")
	}
	step := "Getting ready"
	if s.step.Number > 0 {
		step = fmt.Sprintf("Step %d of %d: %s", s.step.Number, s.step.Of, text.Line(s.step.Text))
	}
	soc, flags := 0.0, "-"
	if g := s.sample.Gauge; g != nil {
		soc, flags = float64(g.RARC)/100, (g.Status &^ ds2780.PORF).String()
	}
	return strings.Join([]string{
		spread(titleStyle.Render("gaugebench: "+text.Line(s.opts.Title)), badge, s.width),
		spread(step, "elapsed "+units.FormatDuration(s.sample.Elapsed.Round(time.Second)), s.width),
		"",
		s.readings(),
		s.modelLine(),
		s.gauge("Charge", soc, s.sample.Gauge != nil, chargeStyle),
		s.gauge("Progress", s.sample.Progress, s.step.Number > 0, lineStyle),
		"",
		spread(labelStyle.Render("Cell voltage, V"), labelStyle.Render("Flags: ")+flags, s.width),
	}, "\n")
}

func (s runScreen) gauge(label string, share float64, known bool, style lipgloss.Style) string {
	percent := "    -"
	if known {
		percent = fmt.Sprintf("%3.0f %%", 100*share)
	}
	return fmt.Sprintf("%-9s%s %s", label, bar(share, s.width-15, style), percent)
}

func (s runScreen) readings() string {
	labels := [readingCount]string{"Voltage", "Current", "Temperature", "Delivered", "Remaining", "Time left"}
	values := []string{"-", "-", "-", "-", "-", "-"}
	if g := s.sample.Gauge; g != nil {
		values[0] = fmt.Sprintf("%.3f V", units.Volts(g.Voltage))
		values[1] = fmt.Sprintf("%.2f mA", units.Round(units.MilliAmps(g.Current), 2))
		values[2] = fmt.Sprintf("%.1f °C", units.Celsius(g.Temperature))
		values[3] = fmt.Sprintf("%.1f mAh", math.Abs(units.MilliAmpHours(s.sample.Delivered)))
		values[4] = fmt.Sprintf("%.1f mAh", units.MilliAmpHours(g.RAAC))
		if s.sample.Delivered < 0 {
			labels[3] = "Charged"
		}
		if s.sample.TimeLeft >= 0 {
			values[5] = units.FormatDuration(s.sample.TimeLeft.Round(time.Second))
		}
	}
	columns := make([]string, len(labels))
	for i := range columns {
		columns[i] = lipgloss.NewStyle().Width(s.readingWidth()).Render(labelStyle.Render(labels[i]) + "\n" + valueStyle.Render(values[i]))
	}
	return lipgloss.JoinHorizontal(lipgloss.Top, columns...)
}

// modelLine puts the model's time left under the gauge's.
func (s runScreen) modelLine() string {
	if s.sample.Gauge == nil || s.sample.ModelTimeLeft < 0 {
		return ""
	}
	label := lipgloss.PlaceHorizontal((readingCount-1)*s.readingWidth(), lipgloss.Right, labelStyle.Render("by the model: "))
	return label + valueStyle.Render(units.FormatDuration(s.sample.ModelTimeLeft.Round(time.Second)))
}

func (s runScreen) readingWidth() int { return max(13, s.width/readingCount) }

func (s runScreen) keys() string {
	switch {
	case s.stopping:
		return badgeStyle.Render(" Switching the outputs off ")
	case s.asking:
		return badgeStyle.Render(" Stop this run? ") + " y stops it, any other key goes on"
	}
	return labelStyle.Render("q stop   ctrl+c stop at once")
}
