package page

import (
	"html/template"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series differ in dash and marker too, for grey print and colour-blind eyes.
// The lists' lengths share no factor, so that pairs are slow to repeat.
var (
	colours = []color.RGBA{
		{0x00, 0x67, 0xb1, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x87, 0x62, 0xff}, {0xa8, 0x4a, 0x96, 0xff},
		{0x22, 0x22, 0x22, 0xff}, {0xb0, 0x86, 0x00, 0xff}, {0x3a, 0xa0, 0xdc, 0xff},
	}
	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {8, 2.5, 1.5, 2.5}, {13, 4}, {6, 2, 1.5, 2, 1.5, 2}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.PlusGlyph{},
	}
)

// pen is a plot.Plotter that, unlike gonum's own, lifts at a gap.
type pen struct {
	points []Point
	dots   bool
	line   draw.LineStyle
	marker draw.GlyphStyle
}

func penFor(place int, series Series) pen {
	colour := colours[place%len(colours)]
	p := pen{
		points: series.Points,
		dots:   series.Dots,
		line:   draw.LineStyle{Color: colour, Width: 1.5, Dashes: dashes[place%len(dashes)]},
		marker: draw.GlyphStyle{Color: colour, Radius: 1.5, Shape: markers[place%len(markers)]},
	}
	if p.dots {
		p.marker.Radius = 3
	}
	if series.Bar {
		p.line.Width, p.line.Dashes, p.marker.Radius = 8, nil, 3
	}
	return p
}

// Plot implements plot.Plotter.
func (p pen) Plot(canvas draw.Canvas, axes *plot.Plot) {
	x, y := axes.Transforms(&canvas)
	var stroke []vg.Point
	lift := func() {
		if len(stroke) == 1 { // a lone reading would otherwise be invisible
			canvas.DrawGlyph(p.marker, stroke[0])
		} else {
			canvas.StrokeLines(p.line, canvas.ClipLinesXY(stroke)...)
		}
		stroke = nil
	}
	for _, point := range p.points {
		if !point.gap() {
			stroke = append(stroke, vg.Point{X: x(point.X), Y: y(point.Y)})
		}
		if point.gap() || p.dots {
			lift()
		}
	}
	lift()
}

// sample draws the pen's mark for the legend.
func (p pen) sample() (template.HTML, error) {
	const width, height = 28, 9
	return inlineSVG(width, height, func(canvas draw.Canvas) {
		if p.dots {
			canvas.DrawGlyph(p.marker, canvas.Center())
		} else {
			canvas.StrokeLine2(p.line, 0, height/2.0, width, height/2.0)
		}
	})
}
