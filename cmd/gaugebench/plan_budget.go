package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/plan/budget"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newPlanBudget(a *app) *cobra.Command {
	var methodName, budgets, dir, output string
	var celsius float64
	cmd := &cobra.Command{
		Use:   "budget FILE",
		Short: "Find the current and the energy that each task of a schedule may use",
		Example: `  gaugebench plan budget --example node.toml
  gaugebench plan budget node.toml
  gaugebench plan budget node.toml --method bounds --budgets budgets.csv --export plans`,
		RunE: func(cmd *cobra.Command, args []string) error {
			method, err := budget.ParseMethod(methodName)
			if err != nil {
				return err
			}
			spec, err := budget.Read(args[0])
			if err != nil {
				return err
			}
			spec.Celsius = celsius
			c, err := spec.Compare(cmd.Context(), method)
			if err != nil {
				return err
			}
			result := a.showBudget(c)
			if err := a.saveBudget(c.Chosen, budgets, dir, result); err != nil {
				return err
			}
			if result["report"], err = a.saveReport(c.Page(), output, "budget"); err != nil {
				return err
			}
			return a.emit(result)
		},
	}
	cmd.Flags().StringVar(&methodName, "method", string(budget.Exact), "the `method`: exact, or the paper's bounds")
	cmd.Flags().StringVar(&budgets, "budgets", "", "save every task's budget in this CSV `file`")
	cmd.Flags().StringVarP(&output, "output", "o", "", "save the report in this HTML `file`")
	exportFlag(cmd, &dir)
	temperatureFlag(cmd, &celsius, "the `temperature` around the cell, for a fitted model")
	return a.offerExample(cmd, "a budget file", onlyExample(budget.Example))
}

func (a *app) showBudget(c *budget.Comparison) object {
	a.sayIfSimulated(c.Model.Simulated)
	a.printf("%s\n%s\n", text.Table(c.Table()), strings.Join(c.Explain(), "\n"))
	a.warn(c.Notes...)
	b := c.Chosen
	energy := func(lower, upper float64) object {
		return object{"lower_j": units.Round(lower, 12), "upper_j": units.Round(upper, 12)}
	}
	lowest, _ := b.Volts(b.Tightest)
	return object{
		"method": b.Method, "current_ma": units.Round(1000*b.Amps, 9), "limit_ma": units.Round(1000*b.LimitAmps, 9), "margin_pct": units.Round(100*c.Margin, 6),
		"first": energy(b.Joules(0)), "last": energy(b.Joules(len(c.Tasks) - 1)), "total": energy(b.TotalJoules()),
		"tasks": len(c.Tasks), "duration_s": units.Round(c.Tasks.End(), 6), "tightest_task": b.Tightest + 1, "lowest_v": units.Round(lowest, 6),
		"rate_loss_pct": units.Round(100*c.RateLoss, 4), "fade_pct": units.Round(100*c.Fade, 4),
		"warnings": list(c.Notes), "simulated": c.Model.Simulated,
	}
}

// saveBudget writes the table of budgets and the export, each if it was asked for.
func (a *app) saveBudget(b *budget.Budget, table, dir string, result object) error {
	if table != "" && !a.dryRun {
		isBudgets := func(path string) bool { return strings.Join(datalog.PeekHeader(path), ",") == budget.Header }
		if err := a.save("Budgets", table, b.CSV(), isBudgets); err != nil {
			return err
		}
		result["budgets"] = table
	}
	if dir == "" {
		return nil
	}
	return a.export(dir, b.Export(), result)
}
