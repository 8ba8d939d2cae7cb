package page

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Chart plots series against two axes. Its legend stands above the plot.
type Chart struct {
	Title   string
	Caption string // how to read it
	X, Y    Axis
	Series  []Series
	// Gaps are places on X where time is left out. Each in view gets a line.
	Gaps []float64
}

// Series is a line, or with Dots a scatter. Its place in the chart decides its
// colour, dash and marker. Only a series with a name is in the legend.
type Series struct {
	Name   string
	Points []Point // thin a long series with a Trace
	Dots   bool
	Bar    bool // a thick solid line, for a timeline
}

// Point is a value in a series. A NaN in it is a gap in the line.
type Point struct{ X, Y float64 }

func (p Point) gap() bool { return math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) }

// A chart is drawn about as wide as a phone, so its lettering stays legible.
const (
	chartWidth  = 420
	chartHeight = 240
	letterSize  = 12
)

var (
	lettering = color.RGBA{0x56, 0x61, 0x70, 0xff}
	gridLines = color.RGBA{0xe4, 0xe8, 0xed, 0xff}
	gapLine   = draw.LineStyle{Color: lettering, Width: 1, Dashes: []vg.Length{2, 2}}
)

// drawnChart is what the template shows of a chart.
type drawnChart struct {
	SVG         template.HTML // empty when there is nothing to plot
	Description string
	Legend      []legendEntry
	Clipped     string
}

type legendEntry struct {
	Name   string
	Sample template.HTML
}

func (c Chart) draw() (drawn drawnChart, err error) {
	c = c.onLogAxes()
	x, y := noExtent(), noExtent()
	for i, series := range c.Series {
		shown := false
		for _, p := range series.Points {
			if !p.gap() {
				x, y, shown = x.with(p.X), y.with(p.Y), true
			}
		}
		if shown && series.Name != "" {
			sample, err := penFor(i, series).sample()
			if err != nil {
				return drawn, err
			}
			drawn.Legend = append(drawn.Legend, legendEntry{series.Name, sample})
		}
	}
	if x.low > x.high {
		return drawn, nil
	}
	c.Gaps = slices.DeleteFunc(slices.Clone(c.Gaps), func(at float64) bool { view := c.X.view(x, 0); return at < view.low || at > view.high })
	if len(c.Gaps) > 0 {
		sample, err := pen{line: gapLine}.sample()
		if err != nil {
			return drawn, err
		}
		drawn.Legend = append(drawn.Legend, legendEntry{"gap", sample})
	}
	drawn.Description = fmt.Sprintf("%s against %s", c.Y.Label, c.X.Label)
	drawn.Clipped = strings.TrimSpace(clipNote(c.X, x) + clipNote(c.Y, y))
	drawn.SVG, err = inlineSVG(chartWidth, chartHeight, func(canvas draw.Canvas) {
		const roomForLastLabel = 8
		c.plot(x, y).Draw(draw.Crop(canvas, 0, -roomForLastLabel, 0, -roomForLastLabel/2))
	})
	return drawn, err
}

func clipNote(axis Axis, data extent) string {
	furthest, cut := axis.cuts(data)
	if !cut {
		return ""
	}
	return "Some values lie beyond the axis, as far as " + units.Number(furthest, 3) + ". "
}

func (c Chart) plot(x, y extent) *plot.Plot {
	p := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical = draw.LineStyle{Color: gridLines, Width: 0.75}
	grid.Horizontal = grid.Vertical
	p.Add(grid)

	marginX := 0.0
	for _, series := range c.Series {
		if series.Dots {
			marginX = 0.03
		}
	}
	x, y = c.X.view(x, marginX), c.Y.view(y, 0.04)
	styleAxis(&p.X, c.X, x)
	styleAxis(&p.Y, c.Y, y)
	if c.Y.Zero {
		p.Add(pen{points: []Point{{x.low, 0}, {x.high, 0}}, line: draw.LineStyle{Color: lettering, Width: 0.75}})
	}
	for i, series := range c.Series {
		p.Add(penFor(i, series))
	}
	for _, at := range c.Gaps {
		p.Add(pen{points: []Point{{at, y.low}, {at, y.high}}, line: gapLine})
	}
	return p
}

func styleAxis(axis *plot.Axis, from Axis, view extent) {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: letterSize}
	axis.Min, axis.Max = view.low, view.high
	axis.Padding = 0
	axis.Color = lettering
	axis.Label.Text = text.Line(from.Label)
	axis.Label.Padding = 5
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = sans, lettering
	axis.Tick.Label.Font, axis.Tick.Label.Color = sans, lettering
	axis.Tick.Color = lettering
	axis.Tick.Length = 4
	axis.Tick.Marker = from
}

// inlineSVG returns a drawing as an element of a page. vgsvg escapes all text.
func inlineSVG(width, height vg.Length, paint func(draw.Canvas)) (template.HTML, error) {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var file strings.Builder
	if _, err := canvas.WriteTo(&file); err != nil {
		return "", fmt.Errorf("drawing a chart: %w", err)
	}
	// The file's own opening has an XML prologue and a fixed size.
	_, element, _ := strings.Cut(file.String(), "<svg")
	_, content, _ := strings.Cut(element, ">")
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g">%s`, width.Points(), height.Points(), content)), nil
}

// WithData leaves out the charts that have nothing to draw.
func (charts Charts) WithData() Charts {
	return slices.DeleteFunc(charts, func(c Chart) bool {
		return !slices.ContainsFunc(c.Series, func(s Series) bool {
			return slices.ContainsFunc(s.Points, func(p Point) bool { return !math.IsNaN(p.Y) })
		})
	})
}
