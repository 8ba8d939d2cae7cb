package main

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/score"
)

func newModelScore(a *app) *cobra.Command {
	var flags runFlags
	var output string
	var repeat bool
	cmd := &cobra.Command{
		Use:   "score [MODEL...] LOG...",
		Short: "Compare the lifetime errors of models on measured runs",
		Long: `Compare the lifetime errors of models on measured runs.
With no model file, every kind is fitted to the steady runs among the logs.`,
		Example: "  gaugebench model score slow.csv fast.csv field-trial.csv --cutoff 2.8V",
		Args:    someLogs,
		RunE: func(cmd *cobra.Command, args []string) error {
			var entrants []score.Entrant
			var logs, notes []string
			for _, path := range args {
				if !strings.EqualFold(filepath.Ext(path), ".toml") && !isModel(path) {
					logs = append(logs, path)
					continue
				}
				model, err := battery.Read(path)
				if err != nil {
					return err
				}
				entrants = append(entrants, score.Entrant{Name: path, Model: model})
			}
			runs, assumed, err := flags.read(logs)
			if err == nil && entrants == nil {
				entrants, notes, err = score.FitAll(runs, flags.cutoff)
			}
			if err != nil {
				return err
			}
			board, err := score.Score(cmd.Context(), entrants, runs, flags.cutoff, repeat)
			if err != nil {
				return err
			}
			board.Notes = list(slices.Concat(notes, board.Notes))
			a.sayIfSimulated(board.Simulated)
			a.printf("%s", board.Text())
			a.printNotes(append(assumed, board.Notes...))
			path, err := a.saveReport(board.Page(), output, "model-score")
			if err != nil {
				return err
			}
			return a.emit(merged(board, object{"report": path, "assumed": list(assumed)}))
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the HTML `file` to write (default: in the data folder)")
	cmd.Flags().BoolVar(&repeat, "repeat", true, "play each log over and over, so that its end gives nothing away")
	flags.add(cmd)
	return cmd
}
