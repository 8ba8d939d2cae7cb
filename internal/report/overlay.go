package report

import (
	"slices"

	"github.com/gaugebench/gaugebench/internal/page"
)

// Charts overlays the runs. Each keeps its place, and so its colour, in every chart.
func (c *Comparison) Charts() page.Charts {
	const last = "The last scored discharge of each run."
	longest := 0.0
	for _, r := range c.reports {
		longest = max(longest, r.overview.end-r.overview.start)
	}
	elapsed, unit := page.TimeAxis("Test time", longest)
	gone, volts := page.Axis{Label: "Time gone (% of lifetime)", Zero: true}, page.Axis{Label: "Voltage (V)", MinSpan: 0.1}
	lifetime := page.Axis{Label: "Error (% of lifetime)", Zero: true, MinSpan: 2, Limit: 100}
	charts := page.Charts{
		{Title: "Discharge curve", Caption: last, X: page.Axis{Label: "Delivered (mAh)", Zero: true}, Y: volts},
		{Title: "SOC error", Caption: last, X: gone, Y: page.Axis{Label: "Error (points)", Zero: true, MinSpan: 2}},
		{Title: "Lifetime error", Caption: last, X: gone, Y: lifetime},
		{Title: "Voltage", Caption: "The whole of each run.", X: elapsed, Y: volts},
		{Title: "Capacity", X: dischargeAxis, Y: page.Axis{Label: "Delivered (mAh)", MinSpan: 2}},
		{Title: "The model's lifetime error", Caption: last, X: gone, Y: lifetime},
	}
	for i, r := range c.reports {
		shown, percent := new(curves), 1.0
		for _, d := range r.inFull() {
			if r.curves[d] != nil {
				shown, percent = r.curves[d], r.Summary.Discharges[d].Seconds/100
			}
		}
		whole := r.overview.volts.Points(unit, 1)
		for p := range whole {
			whole[p].X -= r.overview.start / unit
		}
		capacity, _ := r.fade()
		for j, points := range [][]page.Point{
			shown.voltsByCharge.Points(1, 1), shown.socError.Points(percent, 1), shown.lifetimeError.Points(percent, 1), whole, capacity,
			shown.modelError.Points(percent, 1),
		} {
			charts[j].Series = append(charts[j].Series, page.Series{Name: c.label(i), Points: points})
		}
	}
	return slices.DeleteFunc(charts, func(chart page.Chart) bool {
		return !slices.ContainsFunc(chart.Series, func(s page.Series) bool { return s.Points != nil })
	})
}
