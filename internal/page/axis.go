package page

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Axis describes one axis of a chart. Its range follows the data.
type Axis struct {
	Label string // with the unit
	// Log spaces the axis by ratios. It goes with none of the fields below.
	Log bool
	// Zero keeps zero in view, and on the Y axis draws a line there.
	Zero bool
	// MinSpan keeps the noise on a steady reading from filling the chart.
	MinSpan float64
	// Limit, if set, cuts off values that are further than this from zero, so
	// that a few do not flatten the rest. The chart says when it has done so.
	Limit float64
	// Span, if set, is the range in place of the data's.
	Span [2]float64
	// Whole puts ticks on whole numbers only.
	Whole bool
	// Lanes names the values 0, 1, 2 and so on, in place of a scale.
	Lanes []string
}

// TimeAxis picks a unit that suits a length of time. Divide seconds by perUnit
// to plot them.
func TimeAxis(label string, seconds float64) (axis Axis, perUnit float64) {
	const minute, hour, day = 60, 3600, 86400
	unit, perUnit := "d", float64(day)
	switch {
	case seconds < 5*minute:
		unit, perUnit = "s", 1
	case seconds < 3*hour:
		unit, perUnit = "min", minute
	case seconds < 4*day:
		unit, perUnit = "h", hour
	}
	return Axis{Label: label + " (" + unit + ")", Zero: true}, perUnit
}

// extent is the range of some values.
type extent struct{ low, high float64 }

func noExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

func (e extent) with(x float64) extent { return extent{min(e.low, x), max(e.high, x)} }

// cuts returns the value furthest from zero, and whether Limit hides it.
func (a Axis) cuts(data extent) (float64, bool) {
	furthest := data.high
	if -data.low > data.high {
		furthest = data.low
	}
	return furthest, a.Limit > 0 && math.Abs(furthest) > a.Limit
}

// view returns the range to show, with margin as a share of it at each end.
func (a Axis) view(data extent, margin float64) extent {
	if a.Lanes != nil {
		return extent{-0.5, float64(len(a.Lanes)) - 0.5}
	}
	if a.Span[0] < a.Span[1] {
		data = extent{a.Span[0], a.Span[1]}
	}
	if _, cut := a.cuts(data); cut {
		data = extent{min(max(data.low, -a.Limit), a.Limit), max(min(data.high, a.Limit), -a.Limit)}
	}
	if a.Zero {
		data = data.with(0)
	}
	// Values that differ only by rounding would leave no room for ticks.
	span := max(a.MinSpan, 1e-5*math.Abs(data.high))
	if span == 0 && data.high == data.low {
		span = 1
	}
	pad := max(span-(data.high-data.low), 0)/2 + margin*max(span, data.high-data.low)
	return extent{data.low - pad, data.high + pad}
}

// Ticks implements plot.Ticker.
func (a Axis) Ticks(low, high float64) (ticks []plot.Tick) {
	for i, name := range a.Lanes {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: text.Line(name)})
	}
	switch {
	case ticks != nil:
		return ticks
	case a.Log:
		return decadeTicks(low, high)
	case a.Whole:
		return roundTicks(low, high, 1)
	}
	return roundTicks(low, high, 0)
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high, leastStep float64) []plot.Tick {
	const mostIntervals = 7
	rough := max((high-low)/mostIntervals, leastStep)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	decimals := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	var ticks []plot.Tick
	for i := range mostIntervals + 1 {
		value := (math.Ceil(low/step) + float64(i)) * step
		if value <= high+step*1e-9 {
			label := strconv.FormatFloat(units.Round(value, decimals), 'f', decimals, 64)
			ticks = append(ticks, plot.Tick{Value: min(value, high), Label: label})
		}
	}
	return ticks
}
