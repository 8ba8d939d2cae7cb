package tui

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/linechart"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// history keeps a whole run in bounded memory, by thinning it as it grows.
type history struct {
	points       []canvas.Float64Point // x in seconds
	newest       canvas.Float64Point
	seen, stride int
}

func (h *history) add(seconds, value float64) {
	const most = 600
	h.newest, h.stride = canvas.Float64Point{X: seconds, Y: value}, max(h.stride, 1)
	if h.seen%h.stride == 0 {
		h.points = append(h.points, h.newest)
	}
	h.seen++
	if len(h.points) < most {
		return
	}
	thinned := make([]canvas.Float64Point, 0, most)
	for i := 0; i < most; i += 2 {
		thinned = append(thinned, h.points[i])
	}
	h.points, h.stride = thinned, 2*h.stride
}

// series returns the history, up to its newest point.
func (h *history) series(name string) plotSeries {
	if h.seen == 0 {
		return plotSeries{name: name}
	}
	return plotSeries{name, append(slices.Clip(h.points), h.newest)}
}

// chart draws the history against time, in exactly height lines.
func (h *history) chart(width, height int, leastRange float64) string {
	return plot{series: []plotSeries{h.series("")}, leastRange: leastRange}.view(width, height)
}

// plot is a chart of lines.
type plot struct {
	series []plotSeries
	// xLabel is nil for seconds.
	xLabel     func(float64) string
	leastRange float64 // of the values, so that noise does not fill the chart
}

type plotSeries struct {
	name   string
	points []canvas.Float64Point
}

// pens tell several lines apart without colour.
var pens = []struct {
	mark   rune
	colour lipgloss.Color
}{{'*', "6"}, {'o', "5"}, {'+', "2"}, {'x', "4"}, {'#', "3"}, {'=', "1"}}

// hasBraille is false on the Linux console, whose font lacks it.
func hasBraille() bool { return os.Getenv("TERM") != "linux" }

func (p plot) bounds() (low, high canvas.Float64Point) {
	low, high = canvas.Float64Point{X: math.Inf(1), Y: math.Inf(1)}, canvas.Float64Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, s := range p.series {
		for _, at := range s.points {
			if !math.IsNaN(at.X + at.Y) {
				low.X, low.Y, high.X, high.Y = min(low.X, at.X), min(low.Y, at.Y), max(high.X, at.X), max(high.Y, at.Y)
			}
		}
	}
	return low, high
}

// view draws the plot in exactly height lines, with a legend if there are several series.
func (p plot) view(width, height int) string {
	const leastSeconds, tiny = 60, 1e-6
	low, high := p.bounds()
	if !(high.X-low.X < math.MaxFloat32 && high.Y-low.Y < math.MaxFloat32) || low.X > high.X || height < 4 || width < 20 {
		return strings.Repeat("\n", max(0, height-1))
	}
	var legend string
	if len(p.series) > 1 {
		for i, s := range p.series {
			pen := pens[i%len(pens)]
			legend += lipgloss.NewStyle().Foreground(pen.colour).Render(string(pen.mark)) + " " + text.Line(s.name) + "  "
		}
		legend, height = "\n"+ansi.Truncate(legend, width, "..."), height-1
	}
	if p.xLabel == nil {
		high.X = max(high.X, low.X+leastSeconds)
		p.xLabel = timeLabels(high.X)
	}
	pad := max(0, max(tiny, p.leastRange)-(high.Y-low.Y)) / 2
	c := linechart.New(width, height, low.X, max(high.X, low.X+tiny), low.Y-pad, high.Y+pad, linechart.WithXYSteps(min(12, width/4), 2))
	c.AxisStyle, c.LabelStyle = labelStyle, labelStyle
	decimals := max(0, min(4, int(math.Ceil(0.9-math.Log10(high.Y-low.Y+2*pad)))))
	c.YLabelFormatter = func(_ int, v float64) string { return fmt.Sprintf("%.*f", decimals, units.Round(v, decimals)) }
	c.XLabelFormatter = func(_ int, x float64) string { return p.xLabel(x) }
	c.UpdateGraphSizes()
	c.DrawXYAxisAndLabel()
	for i, s := range p.series {
		pen := pens[i%len(pens)]
		style := lipgloss.NewStyle().Foreground(pen.colour)
		for k, to := range s.points {
			switch from := s.points[max(0, k-1)]; {
			case math.IsNaN(from.X + from.Y + to.X + to.Y):
			case legend == "" && hasBraille():
				c.DrawBrailleLineWithStyle(from, to, style)
			default:
				c.DrawRuneLineWithStyle(from, to, pen.mark, style)
			}
		}
	}
	return c.View() + legend
}

func timeLabels(end float64) func(float64) string {
	return func(seconds float64) string {
		switch {
		case end > 2*3600:
			return fmt.Sprintf("%.1f h", seconds/3600)
		case end > 600:
			return fmt.Sprintf("%.0f min", seconds/60)
		}
		return fmt.Sprintf("%.0f s", seconds)
	}
}
