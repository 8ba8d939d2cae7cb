package cellfit

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
)

const (
	simulatedLogs = "This profile rests on logs from the virtual rig, not from a real cell."
	errorsMean    = "The logs were replayed through a simulated, perfectly calibrated DS2780.\n" +
		"Errors are in percent; positive means that it promised too much.\n" +
		"Fitted runs flatter the profile: hold a log back with --check."
)

func (r *Result) pointRows() [][]string {
	rows := [][]string{{"°C", "Full, mAh", "Active Empty, mAh", "Standby Empty, mAh"}}
	for _, point := range r.Points {
		row := []string{fmt.Sprint(point.Celsius)}
		for _, level := range point.levels() {
			row = append(row, fmt.Sprintf("%s %s", units.Number(level.MAh, 4), level.Source))
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *Result) settingRows() [][]string {
	rows := [][]string{{"Setting", "Value", "Source", "Why, and its flag"}}
	for _, s := range r.Settings {
		rows = append(rows, []string{s.Name, s.Value, string(s.Source), s.Reason})
	}
	return rows
}

func (r *Result) runRows() [][]string {
	rows := [][]string{{"Discharge", "°C", "Load", "mAh", "Use", "SOC worst", "Lifetime"}}
	for _, run := range r.Runs {
		use, soc, lifetime := strings.ReplaceAll(run.Flag, "_", " "), "-", "-"
		if run.Used {
			use = "used"
		}
		if run.LifetimeError != nil {
			soc, lifetime = fmt.Sprintf("%+.1f %%", *run.SOCErrorWorst), fmt.Sprintf("%+.1f %%", *run.LifetimeError)
		}
		rows = append(rows, []string{run.name(), fmt.Sprintf("%.1f", run.Celsius), current(run.amps()), units.Number(run.MAh, 4), use, soc, lifetime})
	}
	return rows
}

func (r *Result) errorRows() [][]string {
	rows := [][]string{{"Runs", "Count", "SOC mean", "SOC worst", "Lifetime mean", "Lifetime worst"}}
	for _, a := range r.Errors {
		rows = append(rows, []string{
			a.Group, strconv.Itoa(a.Runs), fmt.Sprintf("%.1f", a.SOCMean), fmt.Sprintf("%+.1f", a.SOCWorst),
			fmt.Sprintf("%.1f", a.LifetimeMean), fmt.Sprintf("%+.1f", a.LifetimeWorst),
		})
	}
	return rows
}

func (r *Result) leftOut() (lines []string) {
	for _, run := range r.Runs {
		if !run.Used && run.Flag != checkOnly {
			lines = append(lines, fmt.Sprintf("%s is left out: %s.", run.name(), run.Reason))
		}
	}
	return lines
}

func paragraphs(lines []string) (s string) {
	for _, line := range lines {
		s += "  " + text.Line(line) + "\n"
	}
	return s
}

// Text describes the result for a terminal. It leaves out the warnings.
func (r *Result) Text() string {
	var banner string
	if r.Simulated {
		banner = "SIMULATED: " + simulatedLogs + "\n\n"
	}
	s := banner + "Discharges\n" + text.Table(r.runRows()) + paragraphs(r.leftOut()) +
		"\nCurves\n" + text.Table(r.pointRows()) + "\nSettings\n" + text.Table(r.settingRows()) +
		"\nError to expect\n" + text.Table(r.errorRows()) + paragraphs(strings.Split(errorsMean, "\n"))
	if len(r.Notes) > 0 {
		s += "\nNotes\n" + paragraphs(r.Notes)
	}
	return s
}

// TOML returns the profile, with comments that say where each value came from.
func (r *Result) TOML() []byte {
	var b strings.Builder
	if r.Simulated {
		b.WriteString("# SIMULATED: " + simulatedLogs + "\n")
	}
	b.WriteString("# Made by \"gaugebench calibrate cell\". The comments at the end give each value's source.\n")
	b.Write(r.Cell.TOML())
	b.WriteString("\n")
	evidence := text.Table(r.pointRows()) + "\n" + text.Table(r.settingRows()) + "\n" + text.Table(r.runRows()) + paragraphs(r.leftOut())
	for line := range strings.Lines(strings.ToValidUTF8(evidence, "?")) {
		b.WriteString(strings.TrimSpace("# "+strings.TrimPrefix(line, "  ")) + "\n")
	}
	return []byte(b.String())
}

// HTML returns the report as one file.
func (r *Result) HTML() ([]byte, error) {
	p := page.Page{Title: "Cell profile: " + r.Cell.Name, Subtitle: fmt.Sprintf("From %d of %d discharges", len(r.sound()), len(r.Runs)), Footer: "gaugebench " + version.String()}
	if r.Simulated {
		p.Banner = page.Banner{Word: "SIMULATED", Text: simulatedLogs}
	}
	p.Add("Error to expect", page.Paragraph(strings.ReplaceAll(errorsMean, "\n", " ")), page.Numbers("", r.errorRows()), page.Notes(r.Warnings))
	p.Add("Curves", r.curveCharts(), page.Numbers("", r.pointRows()))
	p.Add("Settings", words(r.settingRows()))
	p.Add("Discharges", page.Charts{r.dischargeChart()}, words(r.runRows()), page.Notes(r.leftOut()))
	p.Add("Notes", page.Notes(r.Notes))
	p.Add("Profile", page.Listing{Text: string(r.Cell.TOML())}, page.Facts{{Label: "Bytes 62 to 77", Value: r.ModelHex, Code: true}})
	return p.HTML()
}

func words(rows [][]string) page.Table {
	t := page.Numbers("", rows)
	for i := range t.Columns {
		t.Columns[i].Numeric = false
	}
	return t
}

func (r *Result) curveCharts() (charts page.Charts) {
	for c, name := range curveNames {
		profile, stored, logged := page.Series{Name: "Profile"}, page.Series{Name: "As the gauge holds it"}, page.Series{Name: "From the logs", Dots: true}
		for _, point := range r.Points {
			level := point.levels()[c]
			profile.Points = append(profile.Points, page.Point{X: point.Celsius, Y: level.MAh})
			stored.Points = append(stored.Points, page.Point{X: point.Celsius, Y: level.StoredMAh})
		}
		for _, s := range where(r.samples[c], func(s sample) bool { return s.source != Assumed }) {
			logged.Points = append(logged.Points, page.Point{X: s.celsius, Y: s.mah})
		}
		charts = append(charts, page.Chart{
			Title: name, X: page.Axis{Label: "Temperature (°C)"}, Y: page.Axis{Label: "Charge in the cell (mAh)", MinSpan: 0.02 * r.Points[0].Full.MAh},
			Series: where([]page.Series{profile, stored, logged}, func(s page.Series) bool { return len(s.Points) > 0 }),
		})
	}
	return charts
}

// dischargeChart draws, for each temperature, the run nearest to the active load.
func (r *Result) dischargeChart() page.Chart {
	chart := page.Chart{Title: "Discharges nearest the active load", X: page.Axis{Label: "Delivered (mAh)"}, Y: page.Axis{Label: "Voltage (V)"}}
	for _, loads := range r.byChamber() {
		distance := func(run *Run) float64 { return max(run.amps()/r.activeAmps, r.activeAmps/run.amps()) }
		run := loads[0][0]
		for _, runs := range loads {
			if distance(runs[0]) < distance(run) {
				run = runs[0]
			}
		}
		chart.Series = append(chart.Series, page.Series{Name: fmt.Sprintf("%.0f °C, %s", run.Celsius, current(run.amps())), Points: run.curve.Points(1, 1)})
	}
	return chart
}
