package budget

import (
	"fmt"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/units"
)

func milliamps(amps float64) string { return units.Number(1000*amps, 5) + " mA" }

func percent(share float64) string { return units.Number(units.Round(100*share, 2), 3) + " %" }

func joules(lower, upper float64) string {
	return units.Number(lower, 4) + " to " + units.Number(upper, 4) + " J"
}

// Table has a row of titles, and one for each method.
func (c *Comparison) Table() [][]string {
	rows := [][]string{{"Method", "Current", "First task", "Last task", "All tasks"}}
	for _, b := range c.Budgets {
		rows = append(rows, []string{string(b.Method), milliamps(b.Amps), joules(b.Joules(0)), joules(b.Joules(len(c.Tasks) - 1)), joules(b.TotalJoules())})
	}
	return rows
}

// Explain says what the budget is and what limits it, a sentence each.
func (c *Comparison) Explain() []string {
	b := c.Chosen
	lowest, _ := b.Volts(b.Tightest)
	lines := []string{
		fmt.Sprintf("Each task may draw %s from the battery (method: %s).", milliamps(b.Amps), b.Method),
		fmt.Sprintf("The voltage is lowest in task %d of %d: %.3f V, for a cut-off of %g V.", b.Tightest+1, len(c.Tasks), lowest, c.Model.Cutoff),
	}
	if c.Margin > 0 {
		lines = append(lines, fmt.Sprintf("A margin of %s is held back from the model's limit of %s.", percent(c.Margin), milliamps(b.LimitAmps)))
	}
	const loose = 0.9
	if len(c.Budgets) > 1 && c.Budgets[1].LimitAmps < loose*c.Budgets[0].LimitAmps {
		lines = append(lines, "The bounds are loose here, since tasks come faster than the battery recovers. Use the exact method.")
	}
	if c.fades() {
		return append(lines, fmt.Sprintf("Rate loss costs %s of the current, and capacity fade %s.", percent(c.RateLoss), percent(c.Fade)))
	}
	return append(lines, fmt.Sprintf("Rate loss costs %s of the current. This model has no capacity fade.", percent(c.RateLoss)))
}

func (s *Spec) fades() bool { return s.law() != nil && s.law().GammaN+s.law().GammaP > 0 }

// Page is the comparison as a report.
func (c *Comparison) Page() *page.Page {
	p := &page.Page{Title: "Energy budget", Subtitle: fmt.Sprintf("%s: predicted for a full battery, by the %s model", c.Name, c.Model.Kind)}
	if c.Model.Simulated {
		p.Banner = page.Banner{Word: "SIMULATED", Text: "The model rests on logs from the virtual rig. No real pack was measured."}
	}
	without := func(cost float64) string {
		return "the limit would be " + milliamps(c.Budgets[0].LimitAmps/(1-cost)) + " without it"
	}
	fade := page.Figure{Label: "Cost of capacity fade", Value: "none", Detail: "this model has no fade"}
	if c.fades() {
		fade.Value, fade.Detail = percent(c.Fade), without(c.Fade)
	}
	last, _ := c.Chosen.Joules(len(c.Tasks) - 1)
	lines := c.Explain()
	summary := []page.Block{page.Figures{
		{Label: "Current in each task", Value: milliamps(c.Chosen.Amps), Detail: "method: " + string(c.Chosen.Method)},
		{Label: "Budget of the last task", Value: units.Number(last, 4) + " J", Detail: "after the converter"},
		{Label: "Cost of rate loss", Value: percent(c.RateLoss), Detail: without(c.RateLoss)}, fade,
	}, page.Notes(c.Notes)}
	for _, sentence := range lines[1 : len(lines)-1] { // the figures say the rest
		summary = append(summary, page.Paragraph(sentence))
	}
	p.Add("Result", summary...)
	table := page.Numbers("Each method's current, and the lower and upper energy at that current. Plan with the lower.", c.Table())
	table.Columns[0].Numeric = false
	about := page.Paragraph("The bounds allow no more current than the exact method. Theirs is rounded down, as in Rakhmatov's paper.")
	if c.law() == nil {
		about = "The paper's bounds need a model from \"model fit --kind rakhmatov\"."
	}
	p.Add("Methods", table, about)
	p.Add("Along the schedule", c.charts())
	p.Add("The schedule", page.Facts{
		{Label: "Tasks", Value: strconv.Itoa(len(c.Tasks))},
		{Label: "Lifetime needed", Value: duration(c.Tasks.End())},
		{Label: "Active", Value: duration(c.Tasks.Active()) + ", or " + percent(c.Tasks.Active()/c.Tasks.End())},
		{Label: "Converter efficiency", Value: percent(c.Efficiency)},
	})
	return p
}

func (c *Comparison) charts() page.Charts {
	const fewTasks = 30
	axis, unit := page.TimeAxis("Time", c.Tasks.End())
	energy := page.Chart{Title: "Energy of each task", X: axis, Y: page.Axis{Label: "Energy (J)"}, Caption: "The lower value is the task's budget."}
	voltage := page.Chart{Title: "Voltage in each task", X: axis, Y: page.Axis{Label: "Voltage (V)"}, Caption: "Each method is at its own current."}
	add := func(chart *page.Chart, method Method, bounds func(int) (float64, float64)) {
		var lower, upper page.Trace
		for i, t := range c.Tasks {
			low, high := bounds(i)
			lower.Add(t.End(), low)
			upper.Add(t.End(), high)
		}
		chart.Series = append(chart.Series,
			page.Series{Name: string(method) + ", lower", Points: lower.Points(unit, 1), Dots: len(c.Tasks) <= fewTasks},
			page.Series{Name: string(method) + ", upper", Points: upper.Points(unit, 1), Dots: len(c.Tasks) <= fewTasks})
	}
	for _, b := range c.Budgets {
		add(&energy, b.Method, b.Joules)
		add(&voltage, b.Method, b.Volts)
	}
	voltage.Series = append(voltage.Series, page.Series{Name: "cut-off", Points: []page.Point{{Y: c.Model.Cutoff}, {X: c.Tasks.End() / unit, Y: c.Model.Cutoff}}})
	return page.Charts{energy, voltage}
}
