package tui

import (
	"fmt"
	"math"
	"time"

	"github.com/charmbracelet/lipgloss"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

// figure is a value under its label.
type figure struct{ label, value string }

// figures sets values side by side, in two lines.
func figures(all []figure, width int) string {
	columns := make([]string, len(all))
	for i, f := range all {
		columns[i] = lipgloss.NewStyle().Width(max(13, width/len(all))).Render(labelStyle.Render(f.label) + "\n" + valueStyle.Render(f.value))
	}
	return lipgloss.JoinHorizontal(lipgloss.Top, columns...)
}

// gaugeFigures has a dash for what is unknown. The reading may be nil, and the time negative.
func gaugeFigures(g *ds2780.Reading, left time.Duration) []figure {
	all := []figure{{"Voltage", "-"}, {"Current", "-"}, {"Temperature", "-"}, {"Left (RAAC)", "-"}, {"Time left", "-"}}
	if g != nil {
		all[0].value = fmt.Sprintf("%.3f V", units.Volts(g.Voltage))
		all[2].value = fmt.Sprintf("%.1f °C", units.Celsius(g.Temperature))
		all[4].value = timeLeft(left)
	}
	if g != nil && g.SenseResistor != 0 {
		all[1].value = fmt.Sprintf("%.2f mA", units.Round(units.MilliAmps(g.Current), 2))
		all[3].value = fmt.Sprintf("%.1f mAh", units.MilliAmpHours(g.RAAC))
	}
	return all
}

func timeLeft(d time.Duration) string {
	if d < 0 {
		return "-"
	}
	return units.FormatDuration(d.Round(time.Second))
}

// meter is a labelled bar for a share, which may be NaN.
func meter(label string, share float64, width int, style lipgloss.Style) string {
	percent := fmt.Sprintf("%3.0f %%", 100*share)
	if math.IsNaN(share) {
		percent, share = "    -", 0
	}
	return fmt.Sprintf("%-9s%s %s", label, bar(share, width-15, style), percent)
}

const leastVolts = 0.1

// titledChart is a history with its title, and the least range worth drawing.
type titledChart struct {
	title string
	*history
	leastRange float64
}

func voltageChart(h *history) titledChart { return titledChart{"Voltage, V", h, leastVolts} }
func currentChart(h *history) titledChart { return titledChart{"Current, mA", h, 2} }

// sideBySide draws as many charts as fit, in exactly height lines.
func sideBySide(width, height int, charts ...titledChart) string {
	const narrowest = 38
	charts = charts[:max(1, min(len(charts), width/narrowest))]
	each, columns := width/len(charts), []string{}
	for _, c := range charts {
		columns = append(columns, lipgloss.PlaceHorizontal(each, lipgloss.Left, labelStyle.Render(c.title)+"\n"+c.chart(each-2, height-1, c.leastRange)))
	}
	return lipgloss.JoinHorizontal(lipgloss.Top, columns...)
}
