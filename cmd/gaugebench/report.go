package main

import (
	"cmp"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

func newReport(a *app) *cobra.Command {
	var output, modelFile string
	cmd := &cobra.Command{
		Use:   "report RUN [RUN...]",
		Short: "Report on a run, given its folder or its log, or compare several",
		Args:  between(1, math.MaxInt),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return a.compareRuns(args, output, modelFile)
			}
			r, err := report.BuildWithModel(args[0], modelFile)
			if err != nil {
				return err
			}
			if output == "" {
				output = filepath.Join(r.Summary.Folder, runlog.ReportFile)
			}
			if !a.dryRun {
				if err := r.WriteHTML(output); err != nil {
					return err
				}
			}
			return a.showReport(r)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the HTML `file` to write (default: in the last run's folder)")
	modelFlag(cmd, &modelFile)
	return cmd
}

func modelFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "model", "", "a lifetime model `file`, to show its predictions and errors beside the gauge's")
}

func (a *app) compareRuns(paths []string, output, modelFile string) error {
	c, err := report.Compare(paths, modelFile)
	if err != nil {
		return err
	}
	if !a.dryRun {
		if err := c.WriteHTML(cmp.Or(output, c.Report)); err != nil {
			return err
		}
	}
	c.Text(a.text(), a.width())
	return a.emit(c)
}

func (a *app) showReport(r *report.Report) error {
	r.Text(a.text(), a.width())
	return a.emit(r.Summary)
}
