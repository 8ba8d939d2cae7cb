package sleep

import (
	"fmt"
	"slices"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/units"
)

func (s Scheme) title() string {
	if s == None {
		return "no management"
	}
	return s.String()
}

// Table has a row of titles, and one for each scheme.
func (c *Comparison) Table() [][]string {
	rows := [][]string{{"Scheme", "Lifetime", "Mean", "Diagnostic", "Prognostic", "Longest delay"}}
	for _, p := range c.Plans {
		rows = append(rows, []string{
			p.Scheme.title(), duration(p.Lifetime), units.Number(1000*p.MeanAmps, 3) + " mA",
			fmt.Sprint(p.Diagnostic), fmt.Sprint(p.Prognostic), units.FormatDuration(p.Delay),
		})
	}
	return rows
}

// Explain says what each scheme does, a sentence each.
func (c *Comparison) Explain() []string {
	dynamic := "keeps to " + c.Plans[Dynamic].Stages[0].String()
	if stages := c.Plans[Dynamic].Stages; len(stages) > 1 {
		dynamic = "the same pauses, with a burst"
		var from float64
		for i, stage := range stages {
			if i > 0 {
				dynamic += ", then"
			}
			if dynamic += fmt.Sprintf(" of %d", stage.Burst); i > 0 {
				dynamic += " from " + duration(from)
			}
			from += stage.Seconds
		}
	}
	target := "as long as the simple scheme does"
	if c.Lifetime > 0 {
		target = fmt.Sprintf("%s, with %g %% to spare", duration(c.Target), 100*margin)
	}
	return []string{
		fmt.Sprintf("Simple: %v.", c.Plans[Simple].Stages[0].Cycle),
		fmt.Sprintf("Parameterised: %v.", c.Plans[Parameterised].Stages[0].Cycle),
		"Dynamic: " + dynamic + ".",
		"The last two aim to last " + target + ".",
	}
}

// Page is the comparison as a report.
func (c *Comparison) Page() *page.Page {
	p := &page.Page{Title: "Sleep schemes", Subtitle: fmt.Sprintf("%s: predicted for a full pack, by the %s model", c.Name, c.Model.Kind)}
	if c.Model.Simulated {
		p.Banner = page.Banner{Word: "SIMULATED", Text: "The model rests on logs from the virtual rig. No real pack was measured."}
	}
	if c.Alert != "" {
		p.Verdict = page.Verdict{Word: "ALERT", Reason: c.Alert, Tone: page.Caution}
	}
	table := page.Numbers("Lifetime, mean current, numbers of updates, and the longest wait for a prognostic one", c.Table())
	table.Columns[0].Numeric = false
	blocks := []page.Block{table, page.Notes(c.Warnings)}
	for _, sentence := range c.Explain() {
		blocks = append(blocks, page.Paragraph(sentence))
	}
	p.Add("Comparison", blocks...)
	p.Add("Over the pack's life", c.charts())
	task := func(t Task) string {
		return units.FormatDuration(t.Time) + " at " + units.FormatCurrent(units.FromAmps(t.Amps))
	}
	p.Add("The device", page.Facts{
		{Label: "Diagnostics", Value: task(c.Diagnostics) + ", at least every " + units.FormatDuration(c.Period)},
		{Label: "Prognostics", Value: task(c.Prognostics) + ", at least every " + units.FormatDuration(c.Delay)},
		{Label: "Asleep", Value: units.FormatCurrent(units.FromAmps(c.SleepAmps))},
	})
	return p
}

func (c *Comparison) charts() page.Charts {
	var longest float64
	for _, p := range c.Plans {
		longest = max(longest, p.Lifetime)
	}
	axis, unit := page.TimeAxis("Time", longest)
	lifetimes := page.Chart{Title: "Lifetime", X: axis}
	counts := page.Chart{X: axis, Y: page.Axis{Label: "Updates so far", Zero: true}, Caption: "Each line ends where the pack is empty."}
	diagnostic, prognostic := counts, counts
	diagnostic.Title, prognostic.Title = "Diagnostic updates", "Prognostic updates"
	for i, p := range c.Plans {
		name, lane := p.Scheme.title(), float64(len(c.Plans)-1-i)
		lifetimes.Y.Lanes = slices.Insert(lifetimes.Y.Lanes, 0, name)
		lifetimes.Series = append(lifetimes.Series, page.Series{Bar: true, Points: []page.Point{{Y: lane}, {X: p.Lifetime / unit, Y: lane}}})
		first, second := []page.Point{{}}, []page.Point{{}}
		for n := range p.Stages {
			so := c.planOf(p.Scheme, p.Stages[:n+1])
			first = append(first, page.Point{X: so.Lifetime / unit, Y: float64(so.Diagnostic)})
			second = append(second, page.Point{X: so.Lifetime / unit, Y: float64(so.Prognostic)})
		}
		diagnostic.Series = append(diagnostic.Series, page.Series{Name: name, Points: first})
		prognostic.Series = append(prognostic.Series, page.Series{Name: name, Points: second})
	}
	return page.Charts{lifetimes, c.cycleChart(), diagnostic, prognostic}
}

func (c *Comparison) cycleChart() page.Chart {
	cycle := c.Plans[Parameterised].Stages[0].Cycle
	load := c.load(cycle, 0)
	var trace page.Trace
	for i, amps := range load.Amps[:len(load.Amps)-1] {
		trace.Add(load.Seconds[i], amps)
		trace.Add(load.Seconds[i+1], amps)
	}
	axis, unit := page.TimeAxis("Time", c.seconds(cycle))
	return page.Chart{
		Title: "One parameterised cycle", X: axis, Y: page.Axis{Label: "Current (mA)", Zero: true},
		Series: []page.Series{{Points: trace.Points(unit, 0.001)}},
	}
}
