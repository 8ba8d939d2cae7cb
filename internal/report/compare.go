package report

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
)

// mostCompared is about as many lines as a chart can tell apart.
const mostCompared = 24

// Comparison sets runs side by side. It marshals to the JSON that other programs get.
type Comparison struct {
	Format    int    `json:"format"`
	Simulated bool   `json:"simulated"` // any of the runs is
	Report    string `json:"report"`
	// WorstError is the lifetime error furthest from zero, with its sign.
	WorstError *float64   `json:"lifetime_error_worst_pct"`
	Lifetimes  []Lifetime `json:"lifetimes"`
	Runs       []Summary  `json:"runs"`

	reports []*Report
}

// Lifetime sets the gauge's prediction for one discharge against the truth.
type Lifetime struct {
	Run           int      `json:"run"` // from 1, like Discharge
	Discharge     int      `json:"discharge"`
	MeanMilliAmps *float64 `json:"mean_current_ma"`
	MilliAmpHours *float64 `json:"mah"`
	Predicted     *float64 `json:"predicted_lifetime_s"`
	Measured      *float64 `json:"measured_lifetime_s"` // nil if it reached no cut-off
	Error         *float64 `json:"lifetime_error_pct"`
	Unscored      Optional `json:"unscored_reason"`
	ModelScore
}

// Compare scores the runs at the paths. Its page belongs in the last one's folder.
// A modelFile that is not empty takes the place of each run's own model.
func Compare(paths []string, modelFile string) (*Comparison, error) {
	if len(paths) > mostCompared {
		return nil, fault.Inputf("%d runs are too many for one report; give at most %d", len(paths), mostCompared)
	}
	c := &Comparison{Format: ResultFormat, Lifetimes: []Lifetime{}}
	for _, path := range paths {
		r, err := BuildWithModel(path, modelFile)
		if err != nil {
			return nil, err
		}
		c.add(r)
	}
	return c, nil
}

func (c *Comparison) add(r *Report) {
	c.reports, c.Runs = append(c.reports, r), append(c.Runs, r.Summary)
	c.Simulated, c.Report = c.Simulated || r.Summary.Simulated, filepath.Join(r.Summary.Folder, "comparison.html")
	for i, d := range r.Summary.Discharges {
		l := Lifetime{
			Run: len(c.Runs), Discharge: i + 1, MeanMilliAmps: d.MeanMilliAmps, MilliAmpHours: d.MilliAmpHours,
			Predicted: d.PredictedLifetime, Error: d.LifetimeErrorStart, Unscored: d.Unscored, ModelScore: d.ModelScore,
		}
		if d.ReachedCutoff {
			l.Measured = &d.Seconds
		}
		if l.Error != nil && (c.WorstError == nil || math.Abs(*l.Error) > math.Abs(*c.WorstError)) {
			c.WorstError = l.Error
		}
		c.Lifetimes = append(c.Lifetimes, l)
	}
}

// WriteHTML saves the comparison as one file, and records path in c.Report.
func (c *Comparison) WriteHTML(path string) error {
	p := &page.Page{Title: c.title(), Banner: c.banner()}
	runs := page.Table{Columns: []page.Column{{Title: "Run"}, {Title: "Cell"}, {Title: "ROM"}, {Title: "Started"}, {Title: "Verdict"}}}
	for i, r := range c.reports {
		runs.Rows = append(runs.Rows, append(page.Row(c.label(i), string(r.Summary.Cell), string(r.Summary.ROM), r.started()),
			page.Cell{Text: r.verdict().Word, Tone: r.verdict().Tone}))
	}
	p.Add("Runs", runs)
	p.Add("Predicted and measured lifetime", c.lifetimeTable(pageEnd), page.Paragraph(c.worst()))
	p.Add(modelTitle, c.modelTable(pageEnd))
	p.Add("Notes", page.Notes(c.notes()))
	p.Add("Curves", c.Charts())
	if err := p.Save(path); err != nil {
		return err
	}
	c.Report = path
	return nil
}

// Text prints the comparison as Report.Text prints a run.
func (c *Comparison) Text(w io.Writer, width int) {
	t := newTerminal(w, width)
	t.banner(c.banner())
	t.wrap("", c.title())
	for i, r := range c.reports {
		t.wrap("  ", joinKnown(", ", c.label(i), string(r.Summary.Cell), r.started(), r.verdict().Word))
	}
	t.section("Predicted and measured lifetime", c.lifetimeTable(mostCompared))
	t.blank()
	t.wrap("  ", c.worst())
	t.section(modelTitle, c.modelTable(mostCompared))
	t.notes(c.notes())
	fmt.Fprintf(w, "\nReport  %s\n", text.Line(c.Report))
}

func (c *Comparison) title() string { return fmt.Sprintf("Comparison of %d runs", len(c.Runs)) }

func (c *Comparison) label(i int) string {
	return fmt.Sprintf("%d: %s", i+1, c.reports[i].markedName())
}

func (c *Comparison) banner() page.Banner {
	switch {
	case !c.Simulated:
		return page.Banner{}
	case slices.ContainsFunc(c.Runs, func(s Summary) bool { return !s.Simulated }):
		return page.Banner{Word: "PARTLY SIMULATED", Text: "No real gauge was read in the runs that are marked as simulated."}
	}
	return page.Banner{Word: "SIMULATED", Text: "No real gauge was read in these runs."}
}

func (c *Comparison) worst() string {
	if c.WorstError == nil {
		return "No discharge could be scored."
	}
	return "The worst error is " + signed(c.WorstError, " %") + ". " + signMeaning
}

func (c *Comparison) notes() (notes []string) {
	for i, s := range c.Runs {
		for _, note := range s.Notes {
			notes = append(notes, fmt.Sprintf("Run %d: %s", i+1, note))
		}
	}
	return notes
}

func (c *Comparison) lifetimeTable(end int) page.Table {
	table := page.Table{Columns: numeric("Run", "Discharge", "Current", "Delivered", "Predicted", "Measured", "Error")}
	return tabulate(table, c.Lifetimes, len(c.Lifetimes), end, func(_ int, l *Lifetime) []page.Cell {
		return page.Row(strconv.Itoa(l.Run), strconv.Itoa(l.Discharge), c.Runs[l.Run-1].Discharges[l.Discharge-1].drawn(),
			number(l.MilliAmpHours, 4, " mAh"), duration(l.Predicted), duration(l.Measured), signed(l.Error, " %"))
	})
}
