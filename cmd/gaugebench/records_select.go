package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/onewire"
)

// withSelection gives cmd the flags that pick records, and work to do on them.
func (a *app) withSelection(cmd *cobra.Command, work func(*records.Store, records.Query) error) {
	var q records.Query
	f := cmd.Flags()
	f.StringVar(&q.Serial, "serial", "", "only this `serial` number")
	f.StringVar(&q.Lot, "lot", "", "only this `lot`")
	f.StringVar(&q.Text, "search", "", "only records with this `text` in the serial number, ROM, lot, operator, station, recipe, cause or reason")
	quantityFlag(cmd, &q.From, parseDay(0), "from", "", "from this `date` on, as 2026-03-31 or \"2026-03-31 14:00\"")
	quantityFlag(cmd, &q.To, parseDay(1), "to", "", "up to the end of this `date`, or up to this time")
	simulated, actual := f.Bool("simulated", false, "only records from the virtual rig"), f.Bool("real", false, "only records of real packs")
	cmd.RunE = func(*cobra.Command, []string) error {
		switch {
		case *simulated && *actual:
			return fault.Inputf("give --real or --simulated, not both")
		case !q.To.IsZero() && !q.From.Before(q.To):
			return fault.Inputf("--from must come before --to")
		case *simulated:
			q.Origin = records.Simulated
		case *actual:
			q.Origin = records.Real
		}
		if a.address != 0 {
			q.ROM = onewire.FormatROM(a.address)
		}
		return a.onRecords(func(store *records.Store) error { return work(store, q) })
	}
}

// parseDay reads a local time, or a date, to which it adds so many days.
func parseDay(days int) func(string) (time.Time, error) {
	return func(s string) (time.Time, error) {
		s = strings.TrimSpace(s)
		if day, err := time.ParseInLocation(time.DateOnly, s, time.Local); err == nil {
			return day.AddDate(0, 0, days), nil
		}
		for _, layout := range []string{"2006-01-02 15:04", time.DateTime, time.DateTime + "Z07:00"} {
			if t, err := time.ParseInLocation(layout, strings.Replace(s, "T", " ", 1), time.Local); err == nil {
				return t, nil
			}
		}
		return time.Time{}, errors.New(`write the year first, as 2026-03-31 or "2026-03-31 14:00"`)
	}
}

func outcomeFlag(cmd *cobra.Command) *records.Outcome {
	outcome := new(records.Outcome)
	quantityFlag(cmd, outcome, func(s string) (records.Outcome, error) {
		if o := records.Outcome(strings.ToLower(s)); slices.Contains(records.Outcomes(), o) {
			return o, nil
		}
		return "", fmt.Errorf("it must be one of %v", records.Outcomes())
	}, "outcome", "", fmt.Sprintf("only this `outcome`: one of %v", records.Outcomes()))
	return outcome
}
