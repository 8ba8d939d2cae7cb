package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/onewire"
)

func newRecords(a *app) *cobra.Command {
	cmd := group("records", "List, show, export and report on the production records",
		newRecordsList(a), newRecordsShow(a), newRecordsExport(a), newRecordsReport(a), newRecordsSync(a))
	mistyped, bare := cmd.RunE, newRecordsList(a)
	cmd.Flags().AddFlagSet(bare.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			return mistyped(cmd, args)
		}
		return bare.RunE(cmd, nil)
	}
	return cmd
}

// onRecords opens the records for the length of work. A dry run keeps off the
// server, since to open it is to send to it.
func (a *app) onRecords(work func(*records.Store) error) (err error) {
	opts := records.Options{URL: a.records, Warn: func(w string) { a.warn(w) }}
	if opts.DataDir, err = a.dataDir(); err != nil {
		return err
	}
	if a.dryRun && opts.URL != "" {
		opts.URL = ""
		a.warn("a dry run leaves the server alone, and sees only this station's records")
	}
	store, err := records.Open(a.ctx, opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	return work(store)
}

func newRecordsList(a *app) *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List attempts, newest first", Args: between(0, 0)}
	limit := cmd.Flags().Int("limit", 50, "the most records to list; 0 for all")
	outcome := outcomeFlag(cmd)
	a.withSelection(cmd, func(store *records.Store, q records.Query) error {
		if *limit < 0 {
			return fault.Inputf("--limit must be 0 or more")
		}
		if q.Outcome = *outcome; *limit > 0 {
			q.Limit = *limit + 1
		}
		found, err := store.Find(a.ctx, q)
		if err != nil {
			return err
		}
		more := *limit > 0 && len(found) > *limit
		switch {
		case len(found) == 0:
			a.printf("No records match.\n")
		case more:
			found = found[:*limit]
			a.printf("%sThese are the newest %d; --limit shows more.\n", records.List(found), *limit)
		default:
			a.printf("%s", records.List(found))
		}
		return a.emit(object{"records": found, "more": more})
	})
	return cmd
}

func newRecordsShow(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "show SERIAL|ROM|ID", Short: "Show every attempt at one pack in full", Args: between(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			name, rom := args[0], args[0]
			if address, err := onewire.ParseROM(name); err == nil {
				rom = onewire.FormatROM(address)
			}
			return a.onRecords(func(store *records.Store) error {
				found, err := store.History(a.ctx, name, rom)
				if err != nil {
					return err
				}
				if len(found) == 0 {
					return fault.Inputf("no record has the serial number, ROM or ID %q; \"records list --search TEXT\" finds part of one", records.Redact(name))
				}
				for _, r := range slices.Backward(found) {
					a.printf("%s\n", r.Text())
				}
				return a.emit(object{"records": found})
			})
		},
	}
}

func newRecordsSync(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "sync", Short: "Send the server all that it lacks from this station", Args: between(0, 0),
		RunE: func(*cobra.Command, []string) error {
			return a.onRecords(func(store *records.Store) (failure error) {
				if !a.dryRun {
					if failure = store.Sync(a.ctx); fault.KindOf(failure) == fault.Input {
						return failure
					}
				}
				status, err := store.Status(a.ctx)
				if err != nil {
					return err
				}
				a.printf("Records not yet on the server: %d\nSerial numbers in reserve: %d\n", status.Unsent, status.Reserved)
				a.printNotes(status.Clashes)
				if failure == nil && len(status.Clashes) > 0 {
					failure = fault.Failedf("serial numbers that are on two packs: %d", len(status.Clashes))
				}
				return errors.Join(failure, a.emit(status))
			})
		},
	}
}
