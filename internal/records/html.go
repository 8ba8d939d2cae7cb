package records

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/version"
)

// Page shows the summary as a report. selection says in words which records it is of.
func (s *Summary) Page(selection string) *page.Page {
	p := &page.Page{Title: "Production report", Subtitle: "No records match.", Footer: "gaugebench " + version.String()}
	if s.Attempts > 0 {
		p.Subtitle = s.span()
	}
	if s.Simulated {
		p.Banner = page.Banner{Word: "SIMULATED", Text: simulatedNote}
	}
	var figures page.Figures
	for _, row := range s.yields() {
		figures = append(figures, page.Figure{Label: row[0], Value: row[1], Detail: row[2]})
	}
	var charts page.Charts
	for _, m := range s.Spreads {
		if m.Name == "gain" {
			figures = append(figures, page.Figure{Label: "Cpk of gain", Value: figure(m.Cpk, 3), Detail: "mean " + figure(&m.Mean, 5) + ", SD " + figure(m.SD, 3)})
		}
		if m.Min < m.Max {
			charts = append(charts, m.histogram())
		}
	}
	p.Add("Yield", page.Facts{{Label: "Selection", Value: selection}}, figures, page.Notes(s.notes()))
	p.Add("Attempts that did not pass", page.Numbers("Only FAIL counts against yield.", s.causeRows()))
	p.Add("Measurements", page.Numbers("The last verdict of each pack, failed packs included.", s.spreadRows()), charts)
	return p
}

func (s *Spread) histogram() page.Chart {
	counts := make([]float64, min(40, 1+int(math.Sqrt(float64(s.Count)))))
	width := (s.Max - s.Min) / float64(len(counts))
	for _, v := range s.values {
		counts[max(0, min(len(counts)-1, int((v-s.Min)/width)))]++
	}
	bars, limits := page.Series{Name: "Packs"}, page.Series{Name: "Limits"}
	tallest := 0.0
	for i, n := range counts {
		left := s.Min + float64(i)*width
		bars.Points = append(bars.Points, page.Point{X: left}, page.Point{X: left, Y: n}, page.Point{X: left + width, Y: n}, page.Point{X: left + width})
		tallest = max(tallest, n)
	}
	for _, limit := range []*float64{s.Low, s.High} {
		if limit != nil {
			limits.Points = append(limits.Points, page.Point{X: *limit}, page.Point{X: *limit, Y: tallest}, page.Point{X: *limit, Y: math.NaN()})
		}
	}
	chart := page.Chart{Title: "Spread of " + s.Name, X: page.Axis{Label: heading(s.Name, s.Unit)}, Y: page.Axis{Label: "Packs", Zero: true, Whole: true}, Series: []page.Series{bars}}
	if len(limits.Points) > 0 {
		chart.Series = append(chart.Series, limits)
	}
	return chart
}
