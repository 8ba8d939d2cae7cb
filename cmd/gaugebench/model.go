package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/score"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newModel(a *app) *cobra.Command {
	return group("model", "Fit lifetime models to logs, predict with them, and compare them", newModelFit(a), newModelPredict(a), newModelScore(a))
}

// runFlags says how logs become runs.
type runFlags struct {
	datalog.Options
	cutoff, celsius float64
}

func (f *runFlags) add(cmd *cobra.Command) {
	quantityFlag(cmd, &f.cutoff, positive(converted(units.ParseVoltage, units.Volts)), "cutoff", "", "the `voltage` that ends a lifetime (default: where the runs end)")
	temperatureFlag(cmd, &f.celsius, "the `temperature` to assume where a log has none (default: 25C)")
	f.AddFlags(cmd.Flags())
}

func (f *runFlags) read(paths []string) ([]battery.Run, []string, error) {
	runs, assumed, err := battery.ReadRuns(paths, f.Options)
	for i := range runs {
		if math.IsNaN(runs[i].StartCelsius) {
			runs[i].StartCelsius = f.celsius
		}
	}
	return runs, assumed, err
}

func newModelFit(a *app) *cobra.Command {
	var flags runFlags
	var output string
	var kind battery.Kind
	cmd := &cobra.Command{
		Use:   "fit LOG... -o MODEL",
		Short: "Fit a model to discharges from full, or to a table of currents and lifetimes",
		Long: `Fit a model to discharges from full, or to a table of currents and lifetimes.
Give two currents or more at each temperature: a slow one, and one near the highest in use.`,
		Example: "  gaugebench model fit slow.csv fast.csv --cutoff 2.8V -o cell-model.toml",
		Args:    someLogs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if output == "" && !a.dryRun {
				return fault.Inputf("name the file to write, as in -o model.toml")
			}
			runs, assumed, err := flags.read(args)
			if err != nil {
				return err
			}
			selection, err := battery.Select(runs, flags.cutoff)
			if err != nil {
				return err
			}
			if kind == "" {
				kind = selection.BestKind()
			}
			model, notes, err := selection.Fit(kind)
			if err != nil {
				return err
			}
			board, err := score.Score(cmd.Context(), []score.Entrant{{Name: string(kind), Model: model}}, selection.Runs(), 0, true)
			if err != nil {
				return err
			}
			notes = append(selection.Notes, notes...)
			a.sayIfSimulated(model.Simulated)
			a.printf("The %s model, on the runs that it was fitted to:\n%s", kind, board.Text())
			a.printNotes(append(assumed, notes...))
			if err := a.save("Model", output, model.TOML(), isModel); err != nil {
				return err
			}
			return a.emit(object{
				"model": output, "kind": kind, "cutoff_v": model.Cutoff, "temperatures_c": model.Temperatures(), "runs": board.Runs,
				"assumed": list(assumed), "warnings": list(notes), "simulated": model.Simulated,
			})
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the model `file` to write")
	quantityFlag(cmd, &kind, battery.ParseKind, "kind", "", "the `kind` of model: one of "+strings.Trim(fmt.Sprint(battery.Kinds), "[]")+" (default: circuit, or diffusion for a table)")
	flags.add(cmd)
	return cmd
}

func isModel(path string) bool {
	_, err := battery.Read(path)
	return err == nil
}
