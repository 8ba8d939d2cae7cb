package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/line"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/tui"
)

func newLine(a *app) *cobra.Command {
	var cfg line.Config
	cmd := &cobra.Command{
		Use:   "line RECIPE",
		Short: "Program, calibrate and verify packs as they are seated, and record each",
		Long: "Program, calibrate and verify packs as they are seated, and record each.\n" +
			"Without the full screen, scans are lines on standard input: SERIAL, or FIXTURE, a tab and SERIAL.",
		Example: "  gaugebench line " + line.ExampleRecipe + " --station sim --lot 42 --fixtures 4 --count 12\n  gaugebench line --example recipe.toml",
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if cfg.Recipe, err = line.LoadRecipe(args[0]); err != nil {
				return err
			}
			if !a.live() || !a.interactive || a.dryRun {
				return a.plainLine(cmd.Context(), cfg)
			}
			config, err := a.uiConfig()
			if err != nil {
				return err
			}
			return tui.RunLine(cmd.Context(), config, tui.LineOptions{Recipe: args[0], Operator: cfg.Operator, Lot: cfg.Lot, Count: cfg.Count, Fixtures: cfg.Fixtures})
		},
	}
	f := cmd.Flags()
	f.StringVar(&cfg.Operator, "operator", "", "the `name` of whoever works the line, for the records")
	f.StringVar(&cfg.Lot, "lot", "", "the `lot`, for the records and the recipe's {lot}")
	f.IntVar(&cfg.Count, "count", 0, "stop after this many attempts (default: when interrupted)")
	f.IntVar(&cfg.Fixtures, "fixtures", 1, "how many fixtures the virtual line has")
	return a.offerExample(cmd, "a recipe file or "+line.ExampleRecipe, onlyExample([]byte(line.ExampleText)))
}

func (a *app) plainLine(ctx context.Context, cfg line.Config) (err error) {
	if cfg.Request, err = a.request(need{endless: cfg.Count == 0}); err != nil {
		return err
	}
	listening, stop := context.WithCancel(ctx)
	defer stop()
	if cfg.Recipe.Scanned {
		cfg.Scans, cfg.ScanList = a.scans(listening), !a.interactive
	}
	if a.warn(cfg.Recipe.Warnings...); len(cfg.Recipe.Locks) > 0 {
		a.warn("this recipe locks each pack's " + strings.Join(cfg.Recipe.Locks, " and "))
	}
	var last line.Event
	cfg.RecordsURL, cfg.OnEvent = a.records, func(e line.Event) {
		a.printLineEvent(last, e)
		last = e
	}
	t, err := line.Run(ctx, cfg)
	if last.Fixtures == nil {
		return err
	}
	a.printf("%d passed, %d failed, %d not judged. Yield %.1f %%, %.1f s a pack, %.0f an hour. Records: %s\n",
		t.Passed, t.Failed, t.Errors, 100*t.Yield(), t.Cycle.Seconds(), t.PerHour(), cfg.Request.DataDir)
	totals := object{
		"event": "totals", "simulated": last.Simulated, "passed": t.Passed, "failed": t.Failed, "errors": t.Errors,
		"yield_pct": units.Round(100*t.Yield(), 2), "cycle_s": units.Round(t.Cycle.Seconds(), 2), "packs_per_hour": units.Round(t.PerHour(), 1),
	}
	return cmp.Or(err, ctx.Err(), t.Err(), a.emit(totals))
}

// printLineEvent prints a line when a fixture changes its state, or its reason.
func (a *app) printLineEvent(last, e line.Event) {
	if last.Fixtures == nil && e.Simulated {
		a.printf("SIMULATED: this is the virtual line, not real packs.\n")
	}
	if e.Notice != "" {
		a.warn(e.Notice)
	}
	if e.Changed < 0 {
		return
	}
	f, was := e.Fixtures[e.Changed], last.Fixtures[e.Changed]
	if f.State == was.State && f.Reason == was.Reason {
		return
	}
	word := strings.ReplaceAll(string(f.State), "_", " ")
	if f.State.IsVerdict() {
		word = strings.ToUpper(word)
	}
	a.printf("%s  %s: %s\n", e.Time.Format("15:04:05"), f.Name, text.Line(strings.Join(strings.Fields(fmt.Sprintln(word, f.Serial, f.ROM, f.Reason)), " ")))
	_ = a.emit(object{ // the totals meet the same error
		"event": "fixture", "time": e.Time, "simulated": e.Simulated, "fixture": f.Name, "state": f.State, "step": f.Step,
		"rom": f.ROM, "serial": f.Serial, "reason": f.Reason, "duration_s": units.Round(f.Took.Seconds(), 2),
	})
}

// scans reads standard input until it or ctx ends.
func (a *app) scans(ctx context.Context) <-chan line.Scan {
	scans := make(chan line.Scan)
	go func() {
		defer close(scans)
		for typed := range a.typedLines {
			scan := line.Scan{Serial: typed}
			if fixture, serial, named := strings.Cut(typed, "\t"); named {
				scan = line.Scan{Fixture: fixture, Serial: serial}
			}
			select {
			case scans <- scan:
			case <-ctx.Done():
				return
			}
		}
	}()
	return scans
}

func (c *console) typedLines(yield func(string) bool) {
	for {
		typed, err := c.readLine()
		if typed = strings.TrimSpace(strings.TrimPrefix(typed, "\ufeff")); typed != "" && !yield(typed) || err != nil {
			return
		}
	}
}
