package contest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Caveat goes with every figure of a Result.
const Caveat = "These figures come from an event simulation on battery models. No real pack was measured."

// in prints an estimate times a scale, to two digits of its interval.
func (e Estimate) in(scale float64) string {
	if e.Within == 0 {
		return units.Number(scale*e.Mean, 3)
	}
	decimals := int(max(0, min(4, 1-math.Floor(math.Log10(scale*e.Within)))))
	return fmt.Sprintf("%.*f ± %.*f", decimals, scale*e.Mean, decimals, scale*e.Within)
}

// Prediction says what the solver expects of its policy.
func Prediction(p *bapm.Policy) string {
	return fmt.Sprintf("The solver predicts a drain of %s mA, a delay of %s s and a loss of %s %%.",
		units.Number(1000*p.DrainAmps, 4), units.Number(p.Delay, 3), units.Number(units.Round(100*p.Lost, 4), 3))
}

// Entries lists the policies that apply, the battery-aware ones first.
func (c *Result) Entries() []Entry {
	return slices.DeleteFunc(append([]Entry{c.Solved, c.Tuned}, c.Rivals...), func(e Entry) bool { return len(e.trials) == 0 })
}

// Table has a row of titles, and one for each entry.
func (c *Result) Table() [][]string {
	axis, unit := page.TimeAxis("Lifetime", c.Solved.Lifetime.Mean)
	rows := [][]string{{"Policy", axis.Label, "Delay (s)", "Loss (%)", "Limits"}}
	for _, e := range c.Entries() {
		verdict := "missed"
		if e.Meets() {
			verdict = "met"
		}
		rows = append(rows, []string{e.Name, e.Lifetime.in(1 / unit), e.Delay.in(1), e.Loss.in(100), verdict})
	}
	return rows
}

// Method says how the figures were made.
func (c *Result) Method() string {
	return fmt.Sprintf("Means of %d lifetimes with 95 %% intervals; arrivals: %v; seed %d. Limits: delay %s s, loss %s %%.",
		c.Runs, c.Arrivals, c.Seed, units.Number(c.DelayLimit, 3), units.Number(100*c.Policy.Loss, 3))
}

// Checked says what the policy does on the solver's own chain.
func (c *Result) Checked() string {
	return fmt.Sprintf("Simulated on its own chain: %s mA, %s s and %s %%.", c.Check.DrainAmps.in(1000), c.Check.Delay.in(1), c.Check.Loss.in(100))
}

// Verdict states the gain, or why there is none to state.
func (c *Result) Verdict() string {
	if !c.Tuned.Meets() {
		return "No gain can be stated: the battery-aware policy misses the limits in simulation."
	} else if c.Best == nil {
		return "No gain can be stated: no rival meets the limits."
	}
	verdict := fmt.Sprintf("Gain over the best rival (%s): %s %%.", c.Best.Name, c.Gain.in(100))
	if math.Abs(c.Gain.Mean) <= c.Gain.Within {
		return verdict + " That cannot be told from none."
	} else if c.Gain.Mean < 0 {
		return verdict + " The rival lasts longer."
	}
	return verdict
}

// Settings gives each policy's best setting, or why it does not apply.
func (c *Result) Settings() (facts page.Facts) {
	for _, e := range append([]Entry{c.Tuned}, c.Rivals...) {
		facts = append(facts, page.Fact{Label: e.Name, Value: cmp.Or(e.Setting, "left out: "+e.WhyNot)})
	}
	return facts
}

// Frontier lists by rising delay the settings that keep to the loss limit and outlast all quicker ones.
func (c *Result) Frontier(e Entry) (frontier []Trial) {
	var longest float64
	for _, t := range slices.SortedStableFunc(slices.Values(e.trials), func(a, b Trial) int { return cmp.Compare(a.Delay.Mean, b.Delay.Mean) }) {
		if t.Loss.Mean <= c.Policy.Loss && t.Lifetime.Mean > longest {
			frontier, longest = append(frontier, t), t.Lifetime.Mean
		}
	}
	return frontier
}

// Page is the comparison as a report.
func (c *Result) Page() *page.Page {
	p := &page.Page{Title: "Battery-aware power management", Subtitle: c.Policy.Name, Banner: page.Banner{Word: "SIMULATED", Text: Caveat}}
	table := page.Numbers(c.Method(), c.Table())
	table.Columns[0].Numeric, table.Columns[4].Numeric = false, false
	p.Add("Comparison", page.Paragraph(c.Verdict()), table, page.Notes(slices.Concat(c.Policy.Warnings, c.Warnings)))
	p.Add("Lifetime against the delay limit", page.Charts{c.chart()}.WithData())
	p.Add("Best settings", c.Settings())
	p.Add("The solver", page.Paragraph(fmt.Sprintf("The process has %d states and %d actions. %s %s", len(c.Policy.States), c.Policy.Choices(), Prediction(c.Policy), c.Checked())))
	return p
}

func (c *Result) chart() page.Chart {
	axis, unit := page.TimeAxis("Lifetime", c.Solved.Lifetime.Mean)
	chart := page.Chart{
		Title: "Longest life found within each limit", X: page.Axis{Label: "Limit on the mean delay (s)"}, Y: page.Axis{Label: axis.Label},
		Caption: "Every setting tried that keeps to the loss limit counts. A line runs level where no slower setting lasts longer.",
	}
	entries, right := c.Entries()[1:], c.DelayLimit
	for _, e := range entries {
		for _, t := range c.Frontier(e) {
			right = max(right, t.Delay.Mean)
		}
	}
	for _, e := range entries {
		var points []page.Point
		for _, t := range c.Frontier(e) {
			points = append(points, page.Point{X: t.Delay.Mean, Y: t.Lifetime.Mean / unit})
		}
		if len(points) > 0 {
			chart.Series = append(chart.Series, page.Series{Name: e.Name, Points: append(points, page.Point{X: right, Y: points[len(points)-1].Y})})
		}
	}
	return chart
}
