package tui

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

func (p *policyScreen) keys() []hint {
	switch {
	case p.live != nil:
		return []hint{{"s", "stop"}}
	case p.report != nil:
		return []hint{{"↑↓", "scroll"}, {"enter", "back to the rules"}}
	case p.typing():
		return p.setup.keys()
	case p.preparing:
		return append(p.setup.keys(), hint{"s", "start"}, hint{"esc", "back"})
	}
	return []hint{{"↑↓", "move"}, {"←→", "choose"}, {"a", "add rule"}, {"l", "add level"}, {"o", "open"}, {"s", "save"}, {"m", "manage"}}
}

// rowKeys are those that depend on the cursor's row.
func (p *policyScreen) rowKeys() []hint {
	if p.row == 0 {
		return []hint{{"enter", "another device's file"}, {"pgup pgdn", "scroll why"}}
	}
	hints := []hint{{"tab", "next part"}, {"x", "remove"}, {"+ -", "raise, lower"}, {"pgup pgdn", "why"}}
	if r := p.rules[p.row-1]; r.parts[policySubject] == policyLifetime && r.lastPart() == policyValue {
		hints = append(hints, hint{"enter", "type a time"})
	}
	return hints
}

func (p *policyScreen) view(width, height int) string {
	switch {
	case p.live != nil:
		return p.live.view(width, height)
	case p.report != nil:
		return p.report.view(width, height)
	case p.preparing:
		help := p.setup.current().help + "\n\nStart from a full pack. Unless there is a lifetime model, the gauge must hold the cell's profile: write it on the Cell screen."
		return titleStyle.Render("Manage by "+text.Line(p.head.Name)) + "\n\n" + p.setup.view(width, len(p.setup.fields)) + "\n\n" + labelStyle.Render(strings.Join(wrap(help, width), "\n"))
	case p.head.Device == nil:
		return ""
	}
	rows := p.rows()
	shown := min(len(rows), max(2, height/2-2))
	room := max(0, height-shown-3)
	why := append(strings.Split(p.why.view(width, room), "\n"), make([]string, room)...)[:room]
	return strings.Join([]string{p.heading(width), listView(rows, p.row, width, shown), labelStyle.Render(strings.Repeat("─", width)), strings.Join(why, "\n"), hintLine(p.rowKeys())}, "\n")
}

func (p *policyScreen) heading(width int) string {
	name, pack := text.Line(p.head.Name), ""
	if p.unsaved {
		name += " (not saved)"
	}
	if draft := p.draft(); draft.ModelFile != "" {
		pack = "on a full pack, by its model"
	} else if draft.AmpHours > 0 {
		pack = "on a full pack of " + units.Number(1000*draft.AmpHours, 4) + " mAh"
	}
	return spread(titleStyle.Render(name), labelStyle.Render(pack), width)
}

// rows draws the device and the rules, with brackets around the part that the arrows change.
func (p *policyScreen) rows() []string {
	mark := func(s string, chosen bool) string {
		if chosen {
			return badgeStyle.Render("[" + text.Line(s) + "]")
		}
		return " " + text.Line(s) + " "
	}
	rows := []string{labelStyle.Render("Device   ") + mark(p.head.Device.Name, p.row == 0) + labelStyle.Render(fmt.Sprintf(" %d states", len(p.head.Device.States)))}
	level := 0
	for i, r := range p.rules {
		row := strings.Repeat(" ", 14)
		if i == 0 || r.opensLevel {
			level++
			row = labelStyle.Width(9).Render("Level " + strconv.Itoa(level))
		}
		r.parts[policyJoint] = fmt.Sprintf("%-3s", strings.ToUpper(r.parts[policyJoint]))
		for part := max(0, 1-i); part <= r.lastPart(); part++ {
			row += mark(r.parts[part], p.row == i+1 && p.part == part)
		}
		if level == p.preview.mistake {
			row += warningStyle.Render(" !")
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *policyRun) view(width, height int) string {
	const fewestNotes, leastHours = 3, 1
	e := r.decision
	if e.State == nil {
		return "Getting ready"
	}
	minutes := func(seconds float64) string {
		return units.FormatDuration(units.FromSeconds(60 * units.Round(seconds/60, 0)))
	}
	target, measured := "none", "-"
	if e.Target > 0 {
		target = minutes(e.Target)
	}
	if e.Measured != nil {
		measured = fmt.Sprintf("%.2f mA", *e.Measured)
	}
	gauge := gaugeFigures(r.sample.Gauge, -1)
	lines := []string{
		spread(labelStyle.Render("State ")+valueStyle.Render(text.Line(e.Words())), minutes(e.Seconds), width),
		ansi.Truncate(labelStyle.Render("Why   ")+text.Line(e.Why), width, "..."),
		figures([]figure{{"Target", target}, {"Predicted", minutes(e.Lifetime)}, {"Expected", fmt.Sprintf("%.2f mA", e.Expected)}, {"Measured", measured}, gauge[0], gauge[3]}, width),
	}
	if !e.Applied {
		e.Alert = "the state was NOT applied: " + e.Error
	}
	if e.Alert != "" {
		lines = append(lines, warningStyle.Render(strings.Join(wrap("ALERT: "+text.Line(e.Alert), width), "\n")))
	}
	top := strings.Join(append(lines, labelStyle.Render("Lifetime, h")), "\n")
	var notes string
	for _, note := range r.notes[max(0, len(r.notes)-max(height/6, fewestNotes)):] {
		notes += "\n" + ansi.Truncate(noteLine(note), width, "...")
	}
	chart := plot{series: []plotSeries{r.hours.series("predicted")}, leastRange: leastHours}
	if r.aim.seen > 0 {
		chart.series = []plotSeries{r.aim.series("target"), chart.series[0]}
	}
	return top + "\n" + chart.view(width-2, height-1-strings.Count(top+notes, "\n")) + notes
}
