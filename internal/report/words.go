package report

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// The terminal and the page share these, so that they say the same.

const (
	unknown     = "n/a"
	signMeaning = "A positive error means that too much was promised."
)

func number(x *float64, digits int, unit string) string {
	if x == nil {
		return unknown
	}
	return units.Number(*x, digits) + unit
}

func fixed(x *float64, decimals int, unit string) string {
	if x == nil {
		return unknown
	}
	return strconv.FormatFloat(units.Round(*x, decimals), 'f', decimals, 64) + unit
}

func signed(x *float64, unit string) string {
	if x != nil && units.Round(*x, 1) > 0 {
		return "+" + fixed(x, 1, unit)
	}
	return fixed(x, 1, unit)
}

func duration(seconds *float64) string {
	const century = 100 * 365 * 24 * secondsPerHour // a time.Duration holds under three
	switch {
	case seconds == nil:
		return unknown
	case math.Abs(*seconds) > century:
		return "over 100 years"
	}
	return units.FormatDuration(units.FromSeconds(*seconds))
}

func (r *Report) banner() page.Banner {
	switch r.manifest.Origin {
	case runlog.Simulated:
		return page.Banner{Word: "SIMULATED", Text: "These figures come from the virtual rig. No real pack was measured."}
	case runlog.Replayed:
		source := ""
		if r.manifest.SourceLog != "" {
			source = " (" + filepath.Base(r.manifest.SourceLog) + ")"
		}
		return page.Banner{Word: "SIMULATED GAUGE", Text: "A log from elsewhere" + source + " was replayed through a simulated DS2780. No real gauge was read."}
	}
	return page.Banner{}
}

func (r *Report) verdict() page.Verdict {
	v := page.Verdict{Word: strings.ToUpper(strings.ReplaceAll(string(r.Summary.Verdict), "_", " ")), Reason: string(r.Summary.Reason)}
	switch r.Summary.Verdict {
	case runlog.Done:
	case runlog.Pass:
		v.Tone = page.Good
	case runlog.Fail, runlog.SafetyStop:
		v.Tone = page.Bad
	case runlog.Running:
		v.Word, v.Tone = "NOT FINISHED", page.Caution
	default:
		v.Tone = page.Caution
	}
	return v
}

func (r *Report) started() string {
	if r.manifest.Started.IsZero() {
		return ""
	}
	return r.manifest.Started.Format("2006-01-02 15:04 -07:00")
}

// markedName is for where the name stands without the banner.
func (r *Report) markedName() string {
	if r.Summary.Simulated {
		return r.Summary.Name + " (simulated)"
	}
	return r.Summary.Name
}

func (r *Report) checkName(c runlog.Check) string {
	if c.Discharge > 0 && len(r.Summary.Discharges) > 1 {
		return fmt.Sprintf("%s of discharge %d", c.Name, c.Discharge)
	}
	return c.Name
}

// heading names a discharge by its index.
func (r *Report) heading(i int) string {
	if len(r.Summary.Discharges) == 1 {
		return "Discharge"
	}
	return fmt.Sprintf("Discharge %d", i+1)
}

// inFull lists the discharges that have a section of their own.
func (r *Report) inFull() []int {
	var indexes []int
	for i := range r.Summary.Discharges {
		if r.curves[i] != nil || len(r.Summary.Discharges) == 1 {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func (d *Discharge) drawn() string {
	if d.MeanMilliAmps == nil {
		return unknown
	}
	return units.Number(-*d.MeanMilliAmps, 4) + " mA"
}

func (d *Discharge) headlines() page.Figures {
	delivered := number(d.WattHours, 4, " Wh")
	if d.EndVolts != nil {
		delivered += ", down to " + fixed(d.EndVolts, 3, " V")
	}
	conditions := "at a mean of " + d.drawn()
	if d.MeanCelsius != nil {
		conditions += " and " + fixed(d.MeanCelsius, 1, " °C")
	}
	figures := page.Figures{
		{Label: "Delivered", Value: number(d.MilliAmpHours, 4, " mAh"), Detail: delivered},
		{Label: "Lasted", Value: duration(&d.Seconds), Detail: conditions},
	}
	if d.Unscored != "" {
		return slices.Concat(figures, page.Figures{{Label: "SOC and lifetime error", Value: "unknown", Detail: string(d.Unscored)}}, d.ModelScore.headlines())
	}
	empty := page.Figure{Label: "Gauge showed empty", Value: "never", Detail: "it still showed " + fixed(d.RARCAtEnd, 0, " %") + " at the end"}
	if d.EmptyEarly != nil {
		empty.Value, empty.Detail = duration(d.EmptyEarly)+" early", "measured back from the cut-off"
	}
	figures = append(figures,
		page.Figure{Label: "Mean SOC error", Value: fixed(d.SOCErrorMean, 1, " points"), Detail: "worst " + signed(d.SOCErrorWorst, " points")},
		page.Figure{Label: "Lifetime error at start", Value: signed(d.LifetimeErrorStart, " %"), Detail: "predicted " + duration(d.PredictedLifetime)},
		page.Figure{Label: "Mean lifetime error", Value: fixed(d.LifetimeErrorMean, 1, " %"), Detail: "worst " + signed(d.LifetimeErrorWorst, " %")})
	return append(append(figures, d.ModelScore.headlines()...), empty)
}

func numeric(titles ...string) []page.Column {
	columns := make([]page.Column, len(titles))
	for i, title := range titles {
		columns[i] = page.Column{Title: title, Numeric: true}
	}
	return columns
}

// checkpointTables gives one table or, as a model's columns would not fit a terminal, two.
func (d *Discharge) checkpointTables() []page.Table {
	const lifetimeFrom, modelFrom = 4, 7
	all := page.Table{Columns: numeric("Time gone", "True SOC", "Gauge SOC", "SOC error",
		"True time left", "Predicted time left", "Lifetime error", "Model's time left", "Model's error")}
	for _, c := range d.Checkpoints {
		all.Rows = append(all.Rows, page.Row(
			fmt.Sprintf("%d %%", c.Percent), fixed(c.TrueSOC, 1, " %"), fixed(c.RARC, 0, " %"), signed(c.SOCError, ""),
			duration(c.TrueLeft), duration(c.PredictedLeft), signed(c.LifetimeError, " %"), duration(c.ModelLeft), signed(c.ModelError, " %")))
	}
	part := func(caption string, from, to int) page.Table {
		table := page.Table{Caption: caption, Columns: slices.Concat(all.Columns[:1], all.Columns[from:to])}
		for _, row := range all.Rows {
			table.Rows = append(table.Rows, slices.Concat(row[:1], row[from:to]))
		}
		return table
	}
	if d.ModelErrorMean == nil {
		return []page.Table{part("Checkpoints", 1, modelFrom)}
	}
	all.Columns[modelFrom-2].Title, all.Columns[modelFrom-1].Title = "Gauge's time left", "Gauge's error"
	return []page.Table{part("Checkpoints of SOC", 1, lifetimeFrom), part("Checkpoints of lifetime", lifetimeFrom, len(all.Columns))}
}

func result(c runlog.Check) page.Cell {
	if c.Passed {
		return page.Cell{Text: "PASS", Tone: page.Good}
	}
	return page.Cell{Text: "FAIL", Tone: page.Bad}
}
