package page

import (
	"html"
	"math"
	"slices"
	"strings"
	"testing"
)

func render(t *testing.T, p Page, blocks ...Block) string {
	t.Helper()
	p.Add("", blocks...)
	out, err := p.HTML()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func TestTextStaysText(t *testing.T) {
	const s = `"></style><b>R&D</b>`
	p := Page{Title: s, Subtitle: s, Banner: Banner{s, s}, Verdict: Verdict{s, s, Good}, Footer: s}
	p.Add(s, Paragraph(s))
	out := render(t, p, Figures{{s, s, s}}, Notes{s}, Facts{{s, s, true}}, Listing{s, s},
		Table{s, []Column{{Title: s}}, [][]Cell{Row(s)}},
		Charts{{s, s, Axis{Label: s}, Axis{Label: s}, []Series{{Name: s, Points: []Point{{0, 0}, {1, 1}}}}, nil}})
	if strings.Contains(out, "<b>") || strings.Count(out, "</style>") != 1 {
		t.Error("text became markup")
	}
	if !strings.Contains(out, "<h1>"+html.EscapeString(s)+"</h1>") {
		t.Error("the title was not kept")
	}
}

func TestEmptySectionsAreLeftOut(t *testing.T) {
	var p Page
	p.Add("Nothing", Paragraph(""), Figures{}, Notes{}, Facts{{Label: "ROM"}}, Table{}, Listing{}, Charts{})
	if len(p.Sections) != 0 {
		t.Errorf("sections are %v", p.Sections)
	}
}

func TestChartsWithGapsOrNoData(t *testing.T) {
	n := math.NaN()
	for name, c := range map[string]struct {
		points      []Point
		lines, dots int
	}{
		"no points":  {},
		"only gaps":  {points: []Point{{0, n}, {1, math.Inf(1)}}},
		"one point":  {[]Point{{5, 5}}, 0, 1},
		"flat":       {[]Point{{0, 0}, {1, 0}}, 1, 0},
		"gap":        {[]Point{{0, 1}, {1, 2}, {2, n}, {3, 1}, {4, 2}}, 2, 0},
		"lone point": {[]Point{{0, n}, {1, 2}, {2, n}, {3, 1}, {4, 2}}, 1, 1},
	} {
		out := render(t, Page{}, Charts{{Series: []Series{{Points: c.points}}}})
		lines, dots := strings.Count(out, "stroke:#0067B1"), strings.Count(out, "fill:#0067B1")
		if lines != c.lines || dots != c.dots {
			t.Errorf("%s: %d lines and %d dots, want %d and %d", name, lines, dots, c.lines, c.dots)
		}
		if blank := strings.Contains(out, "No readings"); blank != (c.lines+c.dots == 0) {
			t.Errorf("%s: says \"No readings\": %v", name, blank)
		}
		if strings.Contains(out, "NaN") {
			t.Errorf("%s: NaN in the page", name)
		}
	}
}

func TestChartSaysWhenItCutsValuesOff(t *testing.T) {
	out := render(t, Page{}, Charts{{Y: Axis{Limit: 10}, Series: []Series{{Points: []Point{{0, -500}, {1, 2}}}}}})
	if !strings.Contains(out, "as far as -500") {
		t.Error("the hidden value is not mentioned")
	}
}

func TestTraceKeepsEndsPeaksAndGaps(t *testing.T) {
	const length = 100_000
	var trace Trace
	if points := trace.Points(1, 1); len(points) != 0 {
		t.Errorf("an empty trace has %v", points)
	}
	for i := range length {
		y := math.Sin(float64(i))
		switch {
		case i == 0 || i == length-1:
			y = 0
		case i == 12_345:
			y = 9
		case i == 77_777:
			y = -9
		case i > 40_000 && i < 50_000:
			y = math.NaN()
		}
		trace.Add(float64(i), y)
	}
	points := trace.Points(1, 1)
	for _, want := range []Point{{0, 0}, {12_345, 9}, {77_777, -9}, {length - 1, 0}} {
		if !slices.Contains(points, want) {
			t.Errorf("%v was lost", want)
		}
	}
	if gap := slices.IndexFunc(points, Point.gap); gap < 1 || points[gap-1].X > 40_000 || points[gap+1].X < 50_000 {
		t.Errorf("the gap is misplaced, at point %d", gap)
	}
	if len(points) > 2*traceBuckets+3 {
		t.Errorf("%d points were kept", len(points))
	}
}
