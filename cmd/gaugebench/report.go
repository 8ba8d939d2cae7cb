package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

func newReport(a *app) *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "report LOG",
		Short: "Report on a run, given its folder or its log",
		Args:  between(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := report.Build(args[0])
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
	cmd.Flags().StringVarP(&output, "output", "o", "", "the HTML `file` to write (default: in the run's folder)")
	return cmd
}

func (a *app) showReport(r *report.Report) error {
	r.Text(a.text(), a.width())
	return a.emit(r.Summary)
}
