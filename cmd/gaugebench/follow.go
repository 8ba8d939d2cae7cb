package main

import (
	"context"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/tui"
)

// follow shows work as it goes, on a full screen or as lines, and then its report.
func (a *app) follow(ctx context.Context, title string, simulated, live bool, work tui.Work) (bench.Result, error) {
	if live {
		return tui.Watch(ctx, tui.WatchOptions{Title: title, Simulated: simulated, Out: a.stdout}, work)
	}
	const linePace = 30 * time.Minute
	var nextLine time.Duration
	result, err := work(ctx, func(event bench.Event) {
		switch e := event.(type) {
		case bench.Started:
			a.printf("Run: %s\n", e.Dir)
		case bench.Note:
			if e.Warning {
				a.warn(e.Text)
			} else {
				a.printf("%s\n", strings.TrimSpace(e.Text))
			}
		case bench.StepStarted:
			a.printf("Step %d of %d: %s\n", e.Number, e.Of, e.Text)
		case bench.Sample:
			if g := e.Gauge; g != nil && e.Elapsed >= nextLine {
				nextLine = e.Elapsed.Truncate(linePace) + linePace
				a.printf("  %12s  %.3f V  %8.2f mA  %5.1f °C  %3d %%%s\n", units.FormatDuration(e.Elapsed.Round(time.Minute)),
					units.Volts(g.Voltage), units.Round(units.MilliAmps(g.Current), 2), units.Celsius(g.Temperature), g.RARC, predictions(e))
			}
		}
	})
	if report := result.Text(a.width()); report != "" {
		a.printf("\n%s", report)
	}
	return result, err
}

// predictions sets a model's time left beside the gauge's, if there is a model.
func predictions(s bench.Sample) string {
	if s.ModelTimeLeft < 0 {
		return ""
	}
	gauge := "n/a"
	if s.TimeLeft >= 0 {
		gauge = units.FormatDuration(s.TimeLeft.Round(time.Minute))
	}
	return "  left: gauge " + gauge + ", model " + units.FormatDuration(s.ModelTimeLeft.Round(time.Minute))
}
