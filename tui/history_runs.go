package tui

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

const historyTime = "2006-01-02 15:04"

func historyRunRow(e runlog.Entry) historyRow {
	row := historyRow{id: e.Dir, verdict: historyWord(cmp.Or(string(e.Outcome), "unreadable")), name: e.Name, about: e.Cell, reason: e.Reason}
	if e.Outcome == runlog.Running {
		row.verdict = "UNFINISHED"
	}
	if e.Outcome != "" {
		row.when, row.simulated = e.Started.Format(historyTime), e.Origin != runlog.Measured
	}
	row.more = []string{e.ROM, e.Station, string(e.Origin), filepath.Base(e.Dir)}
	return row
}

func historyWord(outcome string) string {
	return strings.ToUpper(strings.ReplaceAll(outcome, "_", " "))
}

// historyDetail is an opened run, a comparison or a pack: a text, and any charts after it.
type historyDetail struct {
	pager
	// write lays the text out for a width.
	write      func(width int) string
	laidOutFor int
	comparison *report.Comparison // nil for a pack
	charts     page.Charts
	shown      int // 0 is the text
}

func historyOpenRuns(dirs []string) (*historyDetail, error) {
	c, err := report.Compare(dirs, "")
	if err != nil {
		return nil, err
	}
	d, write := &historyDetail{comparison: c, charts: c.Charts(), shown: 1}, c.Text
	if len(dirs) == 1 {
		r, err := report.Build(dirs[0])
		if err != nil {
			return nil, err
		}
		write, d.shown = r.Text, 0
	}
	d.shown, d.write = min(d.shown, len(d.charts)), func(width int) string {
		var b strings.Builder
		if write(&b, width); len(dirs) > 1 {
			return strings.TrimSuffix(b.String(), "Report  "+text.Line(c.Report)+"\n") // it is not written yet
		}
		return b.String()
	}
	return d, nil
}

func (d *historyDetail) press(key tea.KeyMsg) {
	switch pages := len(d.charts) + 1; key.String() {
	case "right":
		d.shown = (d.shown + 1) % pages
	case "left":
		d.shown = (d.shown + pages - 1) % pages
	default:
		d.pager.press(key)
	}
}

func (d *historyDetail) canSave() bool { return d.comparison != nil && len(d.comparison.Runs) > 1 }

func (d *historyDetail) keys() (hints []hint) {
	if d.shown == 0 {
		hints = append(hints, hint{"↑↓", "scroll"})
	}
	if len(d.charts) > 0 {
		hints = append(hints, hint{"←→", "figures and curves"})
	}
	if d.canSave() {
		hints = append(hints, hint{"w", "write as a web page"})
	}
	return append(hints, hint{"esc", "back"})
}

func (d *historyDetail) view(width, height int) string {
	if d.shown == 0 {
		if d.laidOutFor != width {
			d.text, d.laidOutFor = d.write(width), width
		}
		return d.pager.view(width, height)
	}
	chart := d.charts[d.shown-1]
	p := plot{xLabel: func(x float64) string { return units.Number(x, 3) }, leastRange: chart.Y.MinSpan}
	var names []string
	for i, series := range chart.Series {
		points := make([]canvas.Float64Point, len(series.Points))
		for k, at := range series.Points {
			if points[k] = canvas.Float64Point(at); chart.Y.Limit > 0 {
				points[k].Y = max(-chart.Y.Limit, min(chart.Y.Limit, at.Y))
			}
		}
		// The legend has room for numbers only.
		p.series, names = append(p.series, plotSeries{fmt.Sprint(i + 1), points}), append(names, text.Line(series.Name))
	}
	place := fmt.Sprintf("%d of %d", d.shown, len(d.charts))
	if d.comparison.Simulated {
		place = "simulated, " + place
	}
	below := wrap(strings.Join(names, "   "), width)
	below = below[:min(len(below), max(0, height/4))]
	heading := spread(titleStyle.Render(chart.Title+": ")+chart.Y.Label+" by "+chart.X.Label, place, width)
	return heading + "\n" + p.view(width, height-1-len(below)) + "\n" + strings.Join(below, "\n")
}
