package report

import (
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

func (r *Report) dischargeCharts(i int) page.Charts {
	d, c := &r.Summary.Discharges[i], r.curves[i]
	elapsed, unit := page.TimeAxis("Time into the discharge", d.Seconds)
	left, _ := page.TimeAxis("Time left", d.Seconds)
	whole := d.Seconds / unit
	// A load that starts idle makes the first predictions wild.
	wild := 100.0
	if d.LifetimeErrorStart != nil {
		wild = max(wild, 2**d.LifetimeErrorStart)
	}
	left.Limit = whole * (1 + wild/100)
	charts := page.Charts{
		{
			Title: "State of charge", Caption: "True SOC is the share of the charge that was still to be delivered.",
			X: elapsed, Y: page.Axis{Label: "SOC (%)", Zero: true},
			Series: []page.Series{{Name: "Gauge (RARC)", Points: c.rarc.Points(unit, 1)}, {Name: "True", Points: c.trueSOC.Points(unit, 1)}},
		},
		{
			Title: "Time left", Caption: "The gauge's prediction is the charge that it has left (RAAC) over its mean current so far.",
			X: elapsed, Y: left,
			Series: []page.Series{
				{Name: "Gauge", Points: c.predictedLeft.Points(unit, unit)},
				{Name: "True", Points: []page.Point{{Y: whole}, {X: whole}}},
			},
		},
		{
			Title: "SOC error", Caption: "Gauge minus true. The gauge counts in whole percent, which makes a sawtooth.",
			X: elapsed, Y: page.Axis{Label: "Error (points)", Zero: true, MinSpan: 2},
			Series: []page.Series{{Points: c.socError.Points(unit, 1)}},
		},
		{
			Title: "Lifetime error", Caption: signMeaning + " The steps of RAAC make a sawtooth.",
			X: elapsed, Y: page.Axis{Label: "Error (% of lifetime)", Zero: true, MinSpan: 2, Limit: wild},
			Series: []page.Series{{Points: c.lifetimeError.Points(unit, 1)}},
		},
	}
	if r.Summary.Model != "" {
		// The model comes second in both, and so keeps its colour.
		times, errs := &charts[1], &charts[3]
		times.Series = slices.Insert(times.Series, 1, page.Series{Name: "Model", Points: c.modelLeft.Points(unit, unit)})
		errs.Series[0].Name = "Gauge"
		errs.Series = append(errs.Series, page.Series{Name: "Model", Points: c.modelError.Points(unit, 1)})
	}
	return r.markGaps(charts, d.Start, unit)
}

func (r *Report) overviewCharts() page.Charts {
	o := &r.overview
	if o.rows == 0 {
		return nil
	}
	elapsed, unit := r.testTime()
	bench := "Bench"
	if r.manifest.Origin == runlog.Replayed {
		bench = "Log"
	}
	both := func(best, gauge *channel, yUnit float64) []page.Series {
		series := []page.Series{{Name: bench, Points: best.Points(unit, yUnit)}, {Name: "Gauge", Points: gauge.Points(unit, yUnit)}}
		if r.manifest.Reference == gaugeIsReference && best == &o.amps { // they are one reading
			return []page.Series{{Name: "Gauge", Points: series[0].Points}}
		}
		return series
	}
	current, ampUnit := "Current (mA)", 1e-3
	for _, p := range o.amps.Points(1, 1) {
		if math.Abs(p.Y) >= 1 {
			current, ampUnit = "Current (A)", 1
		}
	}
	return r.markGaps(page.Charts{
		{Title: "Voltage", X: elapsed, Y: page.Axis{Label: "Voltage (V)", MinSpan: 0.1}, Series: both(&o.volts, &o.gaugeVolts, 1)},
		{
			Title: "Current", Caption: "Positive current charges the pack.",
			X: elapsed, Y: page.Axis{Label: current, Zero: true}, Series: both(&o.amps, &o.gaugeAmps, ampUnit),
		},
		{
			Title: "Temperature", X: elapsed, Y: page.Axis{Label: "Temperature (°C)", MinSpan: 4},
			Series: []page.Series{{Points: o.celsius.Points(unit, 1)}},
		},
	}, 0, unit)
}
