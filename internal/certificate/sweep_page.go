package certificate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

func shunt(ohms float64) string { return units.FormatResistance(units.FromOhms(ohms)) }

func (s *Sweep) errorRows() [][]string {
	rows := [][]string{{"Reference mA", "Gauge mA", "Error %", "Uncertainty %", "Limit %", "Result"}}
	for _, p := range s.Points {
		rows = append(rows, []string{
			units.Number(p.Reference, 5), units.Number(p.Gauge, 5), fmt.Sprintf("%+.3f", p.Error),
			fmt.Sprintf("%.3f", p.Uncertainty), fmt.Sprintf("%.2f", p.Limit), strings.ToUpper(string(p.Verdict)),
		})
	}
	return rows
}

const floorsTitle = "What offset and resolution may add, in %, with each sense resistor"

func (s *Sweep) floorRows() [][]string {
	rows := [][]string{{"mA"}}
	for _, ohms := range usualShunts {
		rows[0] = append(rows[0], shunt(ohms))
	}
	for _, p := range s.Points {
		row := []string{units.Number(math.Abs(p.Reference), 3)}
		for _, f := range p.Floors {
			row = append(row, units.Number(f.Limit, 2))
		}
		rows = append(rows, row)
	}
	return rows
}

func (n Noise) facts() page.Facts {
	current := func(ma float64) string { return units.FormatCurrent(units.FromAmps(ma / 1e3)) }
	small := func(ma float64) string { return units.Number(1e3*ma, 3) + " µA" }
	return page.Facts{
		{Label: "Conversions", Value: fmt.Sprint(n.Count)}, {Label: "Mean", Value: current(n.Mean)}, {Label: "Median", Value: current(n.Median)},
		{Label: "Standard deviation", Value: small(n.Deviation)}, {Label: "Standard error", Value: small(n.StandardError)},
		{Label: "Range", Value: current(n.Minimum) + " to " + current(n.Maximum)}, {Label: "Kurtosis", Value: units.Number(n.Kurtosis, 3) + " (normal: 3)"},
	}
}

func (s *Sweep) voltageLine() string {
	v := s.Voltage
	if v == nil {
		return ""
	}
	return fmt.Sprintf("The gauge reads %.3f V and the meter %.4f V: %+.1f mV, %s the limit of ± %g mV.",
		v.Gauge, v.Reference, v.Error, map[bool]string{true: "within", false: "BEYOND"}[v.Passed], v.Limit)
}

// Text lays the sweep out for a terminal.
func (s *Sweep) Text() string {
	var noise, bars [][]string
	for _, f := range s.Noise.facts() {
		noise = append(noise, []string{f.Label, f.Value})
	}
	for i, count := range s.Noise.Histogram {
		const widest = 40
		bars = append(bars, []string{fmt.Sprintf("%.4f mA", s.Noise.Minimum+float64(i)*s.Noise.BinWidth), fmt.Sprint(count), strings.Repeat("#", widest*count/slices.Max(s.Noise.Histogram))})
	}
	return "Error against current\n" + text.Table(s.errorRows()) + "\n" + floorsTitle + "\n" + text.Table(s.floorRows()) +
		"\nNoise\n" + text.Table(noise) + "\n" + text.Table(bars) + "\n" + strings.TrimSpace(strings.Join(append([]string{s.voltageLine()}, s.Notes...), "\n")) + "\n"
}

// Save stores the sweep, and returns the path of its page.
func (s *Sweep) Save(dataDir string) (string, error) {
	p := s.Page("Current sweep")
	switch {
	case !s.WithinLimits():
		p.Verdict = page.Verdict{Word: "FAIL", Reason: "A reading is beyond its limit.", Tone: page.Bad}
	case s.has(Inconclusive):
		p.Verdict = page.Verdict{Word: "INCONCLUSIVE", Reason: "At some currents the uncertainty is too large to tell.", Tone: page.Caution}
	default:
		p.Verdict = page.Verdict{Word: "PASS", Tone: page.Good}
	}
	p.Add("Notes", page.Notes(s.Notes))
	p.Add("Error against current", s.charts(), page.Numbers("", s.errorRows()), page.Numbers(floorsTitle, s.floorRows()))
	p.Add("Noise", page.Charts{s.Noise.histogram()}, s.Noise.facts())
	p.Add("Voltage", page.Paragraph(s.voltageLine()))
	p.Add("What was measured", s.Facts())
	return s.Heading.Save(dataDir, s, p)
}

func (s *Sweep) charts() page.Charts {
	series := func(name string, dots bool, y func(SweepPoint) float64) page.Series {
		line := page.Series{Name: name, Dots: dots}
		for _, p := range s.Points {
			line.Points = append(line.Points, page.Point{X: math.Abs(p.Reference), Y: y(p)})
		}
		return line
	}
	current := page.Axis{Label: "Current (mA)", Log: true}
	compared := []page.Series{series("Measured", true, func(p SweepPoint) float64 { return math.Abs(p.Error) })}
	for i, ohms := range usualShunts {
		compared = append(compared, series(shunt(ohms), false, func(p SweepPoint) float64 { return p.Floors[i].Limit }))
	}
	return page.Charts{
		{Title: "Error", Caption: "The limit is the gain tolerance plus offset and resolution.", X: current, Y: page.Axis{Label: "Error (%)", Zero: true}, Series: []page.Series{
			series("Measured", true, func(p SweepPoint) float64 { return p.Error }),
			series("Upper limit", false, func(p SweepPoint) float64 { return p.Limit }), series("Lower limit", false, func(p SweepPoint) float64 { return -p.Limit }),
		}},
		{Title: "Other sense resistors", Caption: "What offset and resolution alone may add.", X: current, Y: page.Axis{Label: "Size of error (%)", Log: true}, Series: compared},
	}
}

func (n Noise) histogram() page.Chart {
	var outline []page.Point
	for i, count := range n.Histogram {
		left := 1e3 * (n.Minimum - n.Mean + (float64(i)-0.5)*n.BinWidth)
		right := left + 1e3*n.BinWidth
		outline = append(outline, page.Point{X: left}, page.Point{X: left, Y: float64(count)}, page.Point{X: right, Y: float64(count)}, page.Point{X: right})
	}
	return page.Chart{Title: "Histogram", X: page.Axis{Label: "From the mean (µA)"}, Y: page.Axis{Label: "Conversions", Zero: true}, Series: []page.Series{{Points: outline}}}
}
