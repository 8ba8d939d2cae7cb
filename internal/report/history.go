package report

import (
	"slices"

	"github.com/gaugebench/gaugebench/internal/page"
)

// markGaps draws the gaps on charts whose X counts from start, in units of so many seconds.
func (r *Report) markGaps(charts page.Charts, start, unit float64) page.Charts {
	var gaps []float64
	for _, g := range r.Summary.Gaps {
		gaps = append(gaps, (g.At-start)/unit)
	}
	for i := range charts {
		charts[i].Gaps = gaps
	}
	return charts
}

func (r *Report) testTime() (axis page.Axis, unit float64) {
	axis, unit = page.TimeAxis("Test time", r.overview.end-r.overview.start)
	axis.Zero = false // a replayed log may start days into its cycler's clock
	return axis, unit
}

// gaugeCharts show what the gauge did by itself.
func (r *Report) gaugeCharts() page.Charts {
	elapsed, unit := r.testTime()
	count := r.overview.acr.Points(unit, 1)
	if count == nil {
		return nil
	}
	jumps := page.Series{Name: "After a jump", Dots: true}
	for _, j := range r.Summary.Jumps {
		jumps.Points = append(jumps.Points, page.Point{X: j.At / unit, Y: j.To})
	}
	charts := page.Charts{{
		Title: "The gauge's count", Caption: "A jump is a change that the current does not explain.",
		X: elapsed, Y: page.Axis{Label: "ACR (mAh)", Zero: true}, Series: []page.Series{{Name: "ACR", Points: count}, jumps},
	}}
	flags := page.Chart{Title: "Flags", Caption: "A line shows when a flag was set.", X: elapsed, Y: page.Axis{Label: "Flag"}}
	flags.X.Span = [2]float64{r.overview.start / unit, r.overview.end / unit}
	for i, flag := range slices.Backward(allFlags[:]) {
		points := r.events.lanes[i].Points(unit, 1)
		for p := range points {
			points[p].Y *= float64(len(flags.Series)) // which leaves a gap a gap
		}
		if points != nil {
			flags.Y.Lanes, flags.Series = append(flags.Y.Lanes, flag.Names()[0]), append(flags.Series, page.Series{Points: points, Bar: true})
		}
	}
	if flags.Series != nil {
		charts = append(charts, flags)
	}
	return r.markGaps(charts, 0, unit)
}

// fade follows capacity and AS over the discharges that show the whole capacity.
// It gives nothing for fewer than two.
func (r *Report) fade() (mAh, as []page.Point) {
	var capacity, scalar page.Trace
	for i, d := range r.Summary.Discharges {
		if d.ReachedCutoff && d.MilliAmpHours != nil && *d.MilliAmpHours > 0 && d.GapMAh <= mostHidden**d.MilliAmpHours {
			capacity.Add(float64(i+1), *d.MilliAmpHours)
			if d.ASEnd != nil {
				scalar.Add(float64(i+1), *d.ASEnd)
			}
		}
	}
	if mAh = capacity.Points(1, 1); len(mAh) < 2 {
		return nil, nil
	}
	return mAh, scalar.Points(1, 1)
}

var dischargeAxis = page.Axis{Label: "Discharge", Whole: true}

func (r *Report) fadeCharts() page.Charts {
	mAh, as := r.fade()
	if mAh == nil {
		return nil
	}
	share := slices.Clone(mAh)
	for i := range share {
		share[i].Y *= 100 / mAh[0].Y
	}
	return page.Charts{
		{
			Title: "Capacity", Caption: "Discharges that reached their cut-off. Capacity depends on rate and temperature as well as on age.",
			X: dischargeAxis, Y: page.Axis{Label: "Delivered (mAh)", MinSpan: mAh[0].Y / 50}, Series: []page.Series{{Points: mAh}},
		},
		{
			Title: "Capacity fade and AS", Caption: "The age scalar (AS) is the gauge's own idea of the capacity that is left.",
			X: dischargeAxis, Y: page.Axis{Label: "Share (%)", MinSpan: 2},
			Series: []page.Series{{Name: "Capacity, of the first", Points: share}, {Name: "AS", Points: as}},
		},
	}
}
