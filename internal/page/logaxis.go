package page

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/gaugebench/gaugebench/internal/units"
)

// onLogAxes returns the chart with logarithms in place of the values that its
// Log axes show. A value that has none becomes a gap.
func (c Chart) onLogAxes() Chart {
	if !c.X.Log && !c.Y.Log {
		return c
	}
	along := func(axis Axis, x float64) float64 {
		if axis.Log {
			return math.Log10(x)
		}
		return x
	}
	all := make([]Series, len(c.Series))
	for i, series := range c.Series {
		all[i] = Series{Name: series.Name, Dots: series.Dots, Bar: series.Bar}
		for _, p := range series.Points {
			all[i].Points = append(all[i].Points, Point{along(c.X, p.X), along(c.Y, p.Y)})
		}
	}
	c.Series = all
	return c
}

// decadeTicks labels powers of ten, and 2 and 5 times them where there is room.
func decadeTicks(low, high float64) (ticks []plot.Tick) {
	for decade := math.Floor(low); decade <= high; decade++ {
		for _, factor := range []float64{1, 2, 5} {
			if at := decade + math.Log10(factor); at >= low && at <= high && (factor == 1 || high-low < 3) {
				ticks = append(ticks, plot.Tick{Value: at, Label: units.Number(math.Pow(10, at), 2)})
			}
		}
	}
	return ticks
}
