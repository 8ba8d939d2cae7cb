package tui

import (
	"fmt"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/linechart"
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

// chart draws the history against time, in exactly height lines.
func (h *history) chart(width, height int) string {
	if len(h.points) == 0 || height < 4 || width < 20 {
		return strings.Repeat("\n", max(0, height-1))
	}
	low, high := h.newest.Y, h.newest.Y
	for _, p := range h.points {
		low, high = min(low, p.Y), max(high, p.Y)
	}
	const leastRange, leastSeconds = 0.1, 60
	pad := max(0, leastRange-(high-low)) / 2
	end := max(leastSeconds, h.newest.X)
	c := linechart.New(width, height, 0, end, low-pad, high+pad, linechart.WithXYSteps(12, 2))
	c.AxisStyle, c.LabelStyle = labelStyle, labelStyle
	c.YLabelFormatter = func(_ int, v float64) string { return fmt.Sprintf("%.2f", v) }
	c.XLabelFormatter = func(_ int, seconds float64) string {
		switch {
		case end > 2*3600:
			return fmt.Sprintf("%.1f h", seconds/3600)
		case end > 600:
			return fmt.Sprintf("%.0f min", seconds/60)
		}
		return fmt.Sprintf("%.0f s", seconds)
	}
	c.UpdateGraphSizes()
	c.DrawXYAxisAndLabel()
	from := h.points[0]
	for _, to := range h.points {
		c.DrawBrailleLineWithStyle(from, to, lineStyle)
		from = to
	}
	c.DrawBrailleLineWithStyle(from, h.newest, lineStyle)
	return c.View()
}
