package tui

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/internal/certificate"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

const calWiring = `  PACK+ ───── meter LO (COM)
              meter I ───── %s
  PACK- ─────────────────── %s
  DQ, PACK- ─────────────── 1-Wire adapter`

func (c *calibration) view(width, height int) string {
	p := c.procedure()
	var title, body string
	switch c.stage {
	case calChoosing:
		title, body = "Choose a procedure", c.choices(width)
	case calPreparing:
		title, body = p.name+": connect and set", c.preparation(width)
	case calRunning:
		title, body = p.name+": measuring, which takes "+p.takes, c.progress(width, height-2)
	case calEnded:
		lines := wrap(c.outcome.report(p), width)
		c.scrolled = min(c.scrolled, max(0, len(lines)-(height-2)))
		title, body = p.name+": result", strings.Join(lines[c.scrolled:], "\n")
	}
	step := labelStyle.Render(fmt.Sprintf("step %d of %d", c.stage+1, calEnded+1))
	return spread(titleStyle.Render(title), step, width) + "\n\n" + body
}

func (c *calibration) choices(width int) string {
	var rows []string
	for _, p := range calProcedures {
		rows = append(rows, fmt.Sprintf("%-12s", p.name)+labelStyle.Render(p.takes))
	}
	return listView(rows, c.chosen, width, len(rows)) + "\n\n" + c.procedure().purpose + "\n\n" + c.cellLine()
}

func (c *calibration) cellLine() string {
	if c.cell == nil {
		return warningStyle.Render("! No cell profile yet. All but the self-test need one, from the Cell screen.")
	}
	return labelStyle.Render("Cell: ") + units.FormatResistance(c.cell.Model.SenseResistor) + " sense resistor, " + text.Line(c.cell.Name)
}

func (c *calibration) preparation(width int) string {
	p := c.procedure()
	lines := append([]string{c.cellLine()}, wrap(p.connect, width)...)
	switch {
	case c.settings.reference == calByResistor:
		lines = append(lines, fmt.Sprintf(calWiring, "resistor: leave this end open until you are asked", "resistor's other end"))
	case p.forces:
		lines = append(lines, fmt.Sprintf(calWiring, "load + (and source +)", "load - (and source -)"))
	}
	if p.forces {
		lines = append(lines, "Nothing else may join the cell's negative side to ground.")
	}
	if n := len(c.form.fields); n > 0 {
		note := labelStyle.Render(c.form.current().help)
		if c.mistake != nil {
			note = warningStyle.Width(width).Render("! " + text.Line(c.mistake.Error()))
		}
		lines = append(lines, "", c.form.view(width, n), note)
	}
	return strings.Join(lines, "\n")
}

func (c *calibration) progress(width, height int) string {
	steps := append([]string{"Connecting to the bench"}, c.steps...)
	if c.stopping {
		steps = append(steps, "Stopping, and switching the outputs off")
	}
	var lines []string
	for i, step := range steps {
		mark, style := "  ", labelStyle
		if i == len(steps)-1 {
			mark, style = "> ", valueStyle
		}
		for _, line := range wrap(text.Line(step), width-len(mark)) {
			lines, mark = append(lines, style.Render(mark+line)), "  "
		}
	}
	return strings.Join(lines[max(0, len(lines)-max(0, height)):], "\n")
}

// verdict returns a word, and what it means for the pack.
func (o calOutcome) verdict(p *calProcedure) (word, meaning string) {
	kind := fault.KindOf(o.err)
	switch {
	case kind == fault.Safety:
		return "SAFETY STOP", "Check the bench before you go on."
	case o.Verdict == string(certificate.Pass):
		return "PASS", "The error as left, with its uncertainty, is within the tolerance."
	case o.Verdict == string(certificate.Inconclusive):
		return "INCONCLUSIVE", "The measurement is too uncertain to judge the pack."
	case o.err == nil:
		return "PASS", "The board passed every check."
	case kind == fault.Interrupted || errors.Is(o.err, context.Canceled):
		return "STOPPED", "The pack was not calibrated."
	case kind != fault.Failed:
		return "NO RESULT", "The procedure could not be finished."
	case p.adjust == nil:
		return "FAIL", "The board has a fault."
	}
	return "FAIL", "The pack could not be brought within the tolerance."
}

func (o calOutcome) report(p *calProcedure) string {
	word, meaning := o.verdict(p)
	parts := []string{badgeStyle.Render(" "+word+" ") + " " + meaning}
	add := func(s string) { parts = append(parts, text.Block(strings.TrimRight(s, "\n"))) }
	if o.err != nil && o.err.Error() != context.Canceled.Error() {
		add("! " + o.err.Error())
	}
	var checks [][]string
	for _, f := range o.findings {
		if f.Passed {
			checks = append(checks, []string{"pass", f.Name, f.Measured})
		} else {
			checks = append(checks, []string{"FAIL", f.Name, f.Measured}, []string{"", "", "suspect: " + f.Suspect})
		}
	}
	if checks != nil {
		add(text.Table(checks))
	}
	if o.Verdict != "" {
		add(text.Table([][]string{
			{"", p.register, "Error"},
			{"Before", o.before, fmt.Sprintf("%+.3f %s", o.ErrorBefore, p.unit)},
			{"After", o.after, fmt.Sprintf("%+.3f %s", o.ErrorAfter, p.unit)},
		}))
		add(fmt.Sprintf("Uncertainty ± %s %s (95 %%), tolerance ± %s %[2]s", units.Number(o.Uncertainty, 2), p.unit, units.Number(o.Tolerance, 4)))
	}
	var facts string
	for _, fact := range [][2]string{{"Gauge", o.gauge}, {"Certificate", o.Certificate}, {"Backup", o.Backup}} {
		if fact[1] != "" {
			facts += fact[0] + ": " + fact[1] + "\n"
		}
	}
	for _, warning := range o.Warnings {
		facts += "Note: " + warning + "\n"
	}
	if o.simulated {
		facts += "All of this is simulated."
	}
	add(facts)
	return strings.Join(parts, "\n\n")
}
