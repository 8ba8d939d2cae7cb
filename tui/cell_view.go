package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/charmbracelet/lipgloss"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

func (c *cellScreen) view(width, height int) string {
	switch {
	case c.page != nil:
		return c.page.view(width, height)
	case c.picker != nil:
		return c.picker.view(width, height)
	}
	const formWidth = 42
	notes := c.notes(width, max(4, height/5))
	upper, left := max(1, height-1-len(notes)), max(formWidth, width*2/5)
	columns := lipgloss.JoinHorizontal(lipgloss.Top,
		lipgloss.NewStyle().Width(left).Height(upper).Render(c.markedForm().view(left-1, upper)),
		lipgloss.NewStyle().MaxHeight(upper).Render(c.curvesAndBytes(max(1, width-left), upper)))
	return strings.Join(slices.Concat([]string{c.heading(width), columns}, notes), "\n")
}

func (c *cellScreen) heading(width int) string {
	var state []string
	if c.unsaved {
		state = append(state, "not saved")
	}
	if n := len(c.draft.mistakes); n > 0 {
		state = append(state, fmt.Sprintf("mistakes: %d (m shows all)", n))
	} else if n := len(c.draft.warnings); n > 0 {
		state = append(state, fmt.Sprintf("warnings: %d (m shows all)", n))
	}
	return spread(titleStyle.Render("Cell profile"), strings.Join(state, ", "), width)
}

// markedForm returns the form with a mark on each field that has a mistake.
func (c *cellScreen) markedForm() *form {
	marked := c.form
	marked.fields = nil
	for i, at := range c.form.fields {
		mark, each := "  ", *at
		if slices.ContainsFunc(c.draft.mistakes, func(r cellRemark) bool { return r.field == i }) {
			mark = "! "
		}
		each.label = mark + each.label
		marked.fields = append(marked.fields, &each)
	}
	return &marked
}

// remarks lists the mistakes or the warnings, those of the current field first.
func (c *cellScreen) remarks() (all []string) {
	var others []string
	for _, r := range slices.Concat(c.draft.mistakes, c.draft.warnings) {
		line := "Warning: " + text.Line(r.text)
		if c.draft.cell == nil {
			line = "! " + text.Line(r.text)
		}
		if r.field == c.form.cursor {
			all = append(all, line)
		} else {
			others = append(others, line)
		}
	}
	return append(all, others...)
}

// notes returns exactly height lines: the field's help, and the remarks that fit.
func (c *cellScreen) notes(width, height int) []string {
	lines, remarks := []string{labelStyle.Render(c.form.current().help)}, c.remarks()
	if c.cell == nil && !c.unsaved {
		remarks = []string{"Press o to open a profile, or r to read one from the chip, or fill in the form."}
	}
	for _, line := range wrap(strings.Join(remarks, "\n"), width) {
		lines = append(lines, warningStyle.Render(line))
	}
	return append(lines, make([]string, height)...)[:height]
}

func (c *cellScreen) curvesAndBytes(width, height int) string {
	if c.draft.cell == nil {
		return labelStyle.Width(width).Render("The curves and the bytes show when no field is marked !")
	}
	model := c.draft.cell.Model
	encoded, _, err := model.Encode()
	if err != nil {
		return warningStyle.Width(width).Render(err.Error())
	}
	bytes := cellBytes(encoded, width)
	return cellCurves(model).view(width, height-len(bytes)) + "\n" + strings.Join(bytes, "\n")
}

func cellCurves(model ds2780.Model) plot {
	const degreesApart = 10
	series := []plotSeries{{name: "full"}, {name: "active"}, {name: "standby"}}
	for i, p := range model.Curves {
		for n, charge := range []ds2780.Charge{p.Full, p.ActiveEmpty, p.StandbyEmpty} {
			series[n].points = append(series[n].points, canvas.Float64Point{X: float64(degreesApart * i), Y: units.MilliAmpHours(charge)})
		}
	}
	return plot{series: series, xLabel: func(celsius float64) string { return fmt.Sprintf("%.0f°C", celsius) }, leastRange: 1}
}

// cellBytes fills lines with the registers, in the order of their addresses.
func cellBytes(model ds2780.ModelBytes, width int) []string {
	lines := []string{titleStyle.Render("Bytes 62-77")}
	for _, r := range eeprom.ModelRegisters(model) {
		item, last := labelStyle.Render(r.Name)+" "+valueStyle.Render(r.Hex), &lines[len(lines)-1]
		if lipgloss.Width(*last+"  "+item) <= width {
			*last += "  " + item
		} else {
			lines = append(lines, item)
		}
	}
	return lines
}
