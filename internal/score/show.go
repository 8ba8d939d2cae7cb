package score

import (
	"fmt"
	"slices"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
)

const (
	runsCaption  = "Lifetime error in %. A positive one promises too much."
	meansCaption = "Mean size of the lifetime error, in %."
)

var loadNames = map[bool]string{true: "steady", false: "changing"}

func (b *Board) runRows() [][]string {
	rows := [][]string{append([]string{"Run", "°C", "mA", "Lasted"}, b.Models...)}
	for _, r := range b.Runs {
		row := []string{r.Name, fmt.Sprint(units.Round(r.Celsius, 0)), units.Number(r.MeanMilliAmps, 3), units.FormatDuration(units.FromSeconds(r.Seconds))}
		for _, name := range b.Models {
			row = append(row, fmt.Sprintf("%+.1f", units.Round(r.Errors[name], 1)))
		}
		rows = append(rows, row)
	}
	return rows
}

func (b *Board) meanRows() [][]string {
	rows := [][]string{append([]string{"Load", "°C", "Runs"}, b.Models...)}
	for _, g := range b.Groups {
		row := []string{loadNames[g.Steady], fmt.Sprint(g.Celsius), fmt.Sprint(g.Runs)}
		for _, name := range b.Models {
			row = append(row, fmt.Sprintf("%.1f", g.MeanErrors[name]))
		}
		rows = append(rows, row)
	}
	return rows
}

// Text is the two tables, for a terminal.
func (b *Board) Text() string {
	return runsCaption + "\n" + text.Table(b.runRows()) + "\n" + meansCaption + "\n" + text.Table(b.meanRows())
}

// Page is the report.
func (b *Board) Page() *page.Page {
	const mostPlotted = 24
	p := &page.Page{Title: "Lifetime models", Subtitle: fmt.Sprintf("%d runs", len(b.Runs)), Footer: "gaugebench " + version.String()}
	if b.Simulated {
		p.Banner = page.Banner{Word: "SIMULATED", Text: "Some of these logs come from the virtual rig."}
	}
	p.Add("Summary", page.Numbers(meansCaption, b.meanRows()), page.Charts{b.errorChart(true), b.errorChart(false)}.WithData(), page.Notes(b.Notes))
	p.Add("Each run", page.Numbers(runsCaption, b.runRows()))
	var charts page.Charts
	for _, r := range b.Runs[max(0, len(b.Runs)-mostPlotted):] {
		charts = append(charts, b.voltageChart(r.measured))
	}
	p.Add("Voltage", charts.WithData())
	return p
}

func (b *Board) errorChart(steady bool) page.Chart {
	c := page.Chart{
		Title: "Error on " + loadNames[steady] + " loads",
		X:     page.Axis{Label: "Measured lifetime (h)", Log: true}, Y: page.Axis{Label: "Lifetime error (%)", Zero: true, MinSpan: 2, Limit: 100},
	}
	for _, name := range slices.Backward(b.Models) {
		s := page.Series{Name: name, Dots: true}
		for _, r := range b.Runs {
			if r.Steady == steady {
				s.Points = append(s.Points, page.Point{X: r.Seconds / 3600, Y: r.Errors[name]})
			}
		}
		c.Series = append(c.Series, s)
	}
	return c
}

// voltageChart shows a run beside each model that predicts voltage.
func (b *Board) voltageChart(run battery.Run) page.Chart {
	axis, perUnit := page.TimeAxis("Time", run.Seconds())
	c := page.Chart{Title: run.Name, X: axis, Y: page.Axis{Label: "Voltage (V)"}}
	plot := func(name string, volts func(battery.Step) float64) {
		var trace page.Trace
		var elapsed float64
		for _, s := range run.Steps {
			elapsed += s.Seconds
			trace.Add(elapsed, volts(s))
		}
		c.Series = append(c.Series, page.Series{Name: name, Points: trace.Points(perUnit, 1)})
	}
	plot("measured", func(s battery.Step) float64 { return s.Volts })
	for _, e := range slices.Backward(b.entrants) {
		if state, ok := e.Full(run.StartCelsius).(battery.VoltageState); ok {
			plot(e.Name, func(s battery.Step) float64 {
				const shownBelow = 0.2
				state.Draw(s.Amps, s.Seconds)
				return max(e.Cutoff-shownBelow, state.Volts())
			})
		}
	}
	return c
}
