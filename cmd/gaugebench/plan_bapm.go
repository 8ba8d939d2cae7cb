package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/plan/contest"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

type bapmFlags struct {
	contest.Options
	arrivals, table, lp, dir, output string
	solveOnly                        bool
}

func newPlanBAPM(a *app) *cobra.Command {
	var f bapmFlags
	examples := strings.Join(bapm.Examples, ", ")
	cmd := &cobra.Command{
		Use:   "bapm FILE|EXAMPLE",
		Short: "Find a battery-aware power policy, and simulate it against its rivals",
		Long:  "Find a battery-aware power policy, and simulate it against its rivals.\nThe examples are " + examples + ".",
		Example: `  gaugebench plan bapm bitsyx
  gaugebench plan bapm two-batteries --example system.toml
  gaugebench plan bapm system.toml --arrivals requests.csv --runs 30
  gaugebench plan bapm system.toml --solve-only --table policy.csv --lp problem.lp`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.planBAPM(cmd.Context(), args[0], f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.arrivals, "arrivals", "exponential", "how requests come: exponential, pareto, or a CSV `file` of their times")
	flags.Uint64Var(&f.Seed, "seed", 1, "picks the simulation's random numbers")
	flags.IntVar(&f.Runs, "runs", 8, "the `number` of lifetimes simulated for each setting")
	flags.BoolVar(&f.solveOnly, "solve-only", false, "leave out the comparison and its report")
	flags.StringVar(&f.table, "table", "", "write the policy to this CSV `file`, for firmware")
	flags.StringVar(&f.lp, "lp", "", "write the linear programme to this `file`, for any LP solver")
	flags.StringVarP(&f.output, "output", "o", "", "save the report in this HTML `file`")
	exportFlag(cmd, &f.dir)
	cmd.MarkFlagsMutuallyExclusive("solve-only", "output")
	return a.offerExample(cmd, "a system file or one of "+examples, func(args []string) ([]byte, error) {
		name := append(args, bapm.Examples[0])[0]
		if data, ok := bapm.Example(name); ok {
			return data, nil
		}
		return nil, fault.Inputf("there is no example %q; take one of %s", name, examples)
	})
}

func (a *app) planBAPM(ctx context.Context, path string, f bapmFlags) error {
	system, err := bapm.Read(path)
	if err != nil {
		return err
	}
	if err := f.Validate(); err != nil {
		return err
	}
	if f.Arrivals, err = contest.ReadArrivals(f.arrivals); err != nil {
		return err
	}
	a.warn(system.Warnings...)
	say := a.everyFewSeconds()
	policy, err := a.solveBAPM(ctx, system, f, say)
	if err != nil {
		return err
	}
	result := object{
		"name": system.Name, "simulated": true, "states": len(policy.States), "actions": policy.Choices(), "warnings": list(system.Warnings),
		"predicted": object{"drain_ma": 1000 * policy.DrainAmps, "mean_queue": policy.Queue, "delay_s": policy.Delay, "loss_pct": 100 * policy.Lost},
	}
	if f.dir != "" {
		e, err := contest.Export(ctx, policy, f.Options)
		if err != nil {
			return err
		}
		if err := a.export(f.dir, e, result); err != nil {
			return err
		}
	}
	if !f.solveOnly {
		f.Progress = func(name string) { say("Simulating: " + name) }
		c, err := contest.Run(ctx, policy, f.Options)
		if err != nil {
			return err
		}
		a.showContest(c, result)
		if result["report"], err = a.saveReport(c.Page(), f.output, "bapm"); err != nil {
			return err
		}
	}
	return a.emit(result)
}

// everyFewSeconds returns a function that puts progress on standard error, unless it did so lately.
func (c *console) everyFewSeconds() func(string) {
	last := time.Now()
	return func(progress string) {
		if time.Since(last) > 2*time.Second {
			last = time.Now()
			fmt.Fprintln(c.stderr, progress)
		}
	}
}

// solveBAPM writes the programme first, so that one with no solution can be studied.
func (a *app) solveBAPM(ctx context.Context, s *bapm.System, f bapmFlags, say func(string)) (*bapm.Policy, error) {
	process, err := s.Build(ctx)
	if err != nil {
		return nil, err
	}
	a.printf("%s: %d states, %d actions.\n", text.Line(s.Name), len(process.States), process.Choices())
	isLP := func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".lp") }
	if err := a.saveWritten("Linear programme", f.lp, process.WriteLP, isLP); err != nil {
		return nil, err
	}
	policy, err := process.Solve(ctx, s.MeanQueue, s.Loss, func(round int, gap float64) {
		say(fmt.Sprintf("Solving: round %d, within %.2g %% of the best", round, 100*gap))
	})
	if err != nil {
		return nil, err
	}
	a.printf("%s\n", contest.Prediction(policy))
	isTable := func(path string) bool { return slices.Contains(datalog.PeekHeader(path), "go_to_1") }
	return policy, a.saveWritten("Policy table", f.table, policy.WriteTable, isTable)
}

// saveWritten saves what write makes. With no path it does nothing.
func (a *app) saveWritten(what, path string, write func(io.Writer) error, sameKind func(string) bool) error {
	if path == "" {
		return nil
	}
	var data bytes.Buffer
	if err := write(&data); err != nil {
		return err
	}
	return a.save(what, path, data.Bytes(), sameKind)
}

func (a *app) showContest(c *contest.Result, result object) {
	a.printf("%s\n\nSIMULATED: %s\n%s\n\n%s\n", c.Checked(), contest.Caveat, c.Method(), text.Table(c.Table()))
	for _, fact := range c.Settings() {
		a.printf("%s: %s.\n", fact.Label, fact.Value)
	}
	a.printf("\n%s\n", c.Verdict())
	a.warn(c.Warnings...)
	estimate := func(e contest.Estimate, scale float64) object {
		return object{"mean": units.Round(scale*e.Mean, 6), "ci95": units.Round(scale*e.Within, 6)}
	}
	trial := func(t contest.Trial) object {
		return object{"setting": t.Setting, "meets_limits": t.Meets(), "lifetime_s": estimate(t.Lifetime, 1), "delay_s": estimate(t.Delay, 1), "loss_pct": estimate(t.Loss, 100)}
	}
	policies := object{}
	for _, e := range c.Entries() {
		entry, frontier := trial(e.Trial), []object{}
		for _, t := range c.Frontier(e) {
			frontier = append(frontier, trial(t))
		}
		entry["frontier"], policies[e.Key] = frontier, entry
	}
	result["policies"], result["best_rival"], result["gain_pct"] = policies, nil, nil
	if c.Best != nil {
		result["best_rival"], result["gain_pct"] = c.Best.Key, estimate(c.Gain, 100)
	}
	result["on_chain"] = object{"drain_ma": estimate(c.Check.DrainAmps, 1000), "delay_s": estimate(c.Check.Delay, 1), "loss_pct": estimate(c.Check.Loss, 100)}
	result["limits"] = object{"delay_s": c.DelayLimit, "loss_pct": 100 * c.Policy.Loss}
	result["arrivals"], result["seed"], result["runs"] = c.Arrivals.String(), c.Seed, c.Runs
	result["warnings"] = list(slices.Concat(c.Policy.Warnings, c.Warnings))
}
