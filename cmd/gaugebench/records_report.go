package main

import (
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
)

func newRecordsExport(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "export", Short: "Write records as CSV that is safe in a spreadsheet", Args: between(0, 0)}
	output := cmd.Flags().StringP("output", "o", "", "the CSV `file` to write (default: standard output)")
	outcome := outcomeFlag(cmd)
	a.withSelection(cmd, func(store *records.Store, q records.Query) (err error) {
		q.Outcome = *outcome
		var n int
		switch info, missing := os.Stat(*output); {
		case *output == "" && a.json:
			return fault.Inputf("CSV and JSON cannot share standard output; give -o FILE, or use \"records list --limit 0 --json\"")
		case *output == "":
			_, err = store.WriteCSV(a.ctx, q, a.stdout)
			return err
		case missing == nil && !info.Mode().IsRegular():
			return fault.Inputf("%s is not a file; give -o a file's name", *output)
		case missing == nil && info.Size() > 0 && !a.yes && !records.IsExport(*output):
			return fault.Inputf("%s exists, and is no export of records; name a new file, or give --yes to replace it", *output)
		case a.dryRun:
			*output = ""
			n, err = store.WriteCSV(a.ctx, q, io.Discard)
		default:
			n, err = store.SaveCSV(a.ctx, q, *output)
		}
		if err != nil {
			return err
		}
		if a.printf("Records: %d\n", n); !a.dryRun {
			a.printf("CSV: %s\n", *output)
		}
		return a.emit(object{"count": n, "file": *output})
	})
	return cmd
}

func newRecordsReport(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "report", Short: "Report yield, failure causes, and the spread and Cpk of gain", Args: between(0, 0)}
	output := cmd.Flags().StringP("output", "o", "", "the HTML `file` to write (default: in the data folder)")
	a.withSelection(cmd, func(store *records.Store, q records.Query) error {
		summary, err := store.Summarize(a.ctx, q)
		if err != nil {
			return err
		}
		a.printf("%s", summary.Text())
		var selection []string
		for _, name := range []string{"lot", "serial", "rom", "search", "from", "to"} {
			if f := cmd.Flag(name); f.Changed {
				selection = append(selection, name+" "+f.Value.String())
			}
		}
		var path string
		if summary.Attempts > 0 || *output != "" {
			if path, err = a.saveReport(summary.Page(strings.Join(selection, ", ")), *output, "production"); err != nil {
				return err
			}
		}
		return a.emit(merged(summary, object{"report": path}))
	})
	return cmd
}
