package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/cellfit"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newCalibrateCell(a *app) *cobra.Command {
	var o cellfit.Options
	var profile string
	cmd := &cobra.Command{
		Use:     "cell LOG... -o PROFILE",
		Short:   "Make a cell profile from logs of discharges",
		Example: "  gaugebench calibrate cell cold.csv warm.csv --active-load 500mA --sense-resistor 20mOhm -o mycell.toml",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, logs []string) error {
			stem := strings.TrimSuffix(profile, filepath.Ext(profile))
			report := stem + ".html"
			if profile == "" || strings.EqualFold(profile, report) {
				return fault.Inputf("name the profile to write with -o, such as -o mycell.toml; its report goes beside it")
			}
			if err := a.mayWriteProfile(slices.Concat(logs, o.Check), profile, report); err != nil {
				return err
			}
			o.Name = cmp.Or(o.Name, filepath.Base(stem))
			fit, err := cellfit.Fit(cmd.Context(), logs, o)
			if err != nil {
				return err
			}
			a.printf("%s\n", fit.Text())
			a.warn(fit.Warnings...)
			if err := a.saveCellFit(fit, profile, report); err != nil {
				return err
			}
			return a.emit(merged(fit, object{"profile": profile, "report": report, "dry_run": a.dryRun}))
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&profile, "output", "o", "", "the `profile` to write")
	flags.StringVar(&o.Name, "name", "", "the cell's `name` (default: the profile's file name)")
	flags.StringArrayVar(&o.Check, "check", nil, "a `log` to score the profile on, but not to fit it to; may be repeated")
	volts, amps := positive(units.ParseVoltage), positive(units.ParseCurrent)
	quantityFlag(cmd, &o.Cutoff, volts, "cutoff", "", "the `voltage` at which the cell is empty (default: where most discharges end)")
	quantityFlag(cmd, &o.ActiveLoad, amps, "active-load", "", "the `current` that your device draws at work (default: the heaviest logged)")
	quantityFlag(cmd, &o.StandbyLoad, amps, "standby-load", "", "the `current` that it draws on standby (default: the lightest logged)")
	quantityFlag(cmd, &o.FullVoltage, volts, "full-voltage", "", "the full-detect `voltage` (default: 50 mV below the charger's)")
	quantityFlag(cmd, &o.FullCurrent, amps, "full-current", "", "the full-detect `current` (default: a quarter above the charger's last)")
	quantityFlag(cmd, &o.EmptyCurrent, amps, "empty-current", "", "the active-empty `current` (default: 80 % of the active load)")
	quantityFlag(cmd, &o.RatedCapacity, positive(units.ParseCharge), "rated-capacity", "", "the datasheet's `capacity` (default: the most delivered)")
	quantityFlag(cmd, &o.SenseResistor, positive(units.ParseResistance), "sense-resistor", "", "your board's sense `resistance` (default: one that suits the currents)")
	quantityFlag(cmd, &o.ChargedAt, units.ParseTemperature, "charged-at", "", "the `temperature` of charges that the logs do not show (default: 25C)")
	quantitiesFlag(cmd, &o.Temperatures, units.ParseTemperature, "temperature", "the `temperature` where a log has none: once, or once for each log (default: 25C)")
	o.Reading.AddFlags(flags)
	return cmd
}

// mayWriteProfile refuses to replace a file without --yes, and a log even with it.
func (a *app) mayWriteProfile(logs []string, outputs ...string) error {
	for _, path := range outputs {
		existing, err := os.Stat(path)
		if err != nil {
			continue
		}
		for _, log := range logs {
			if info, err := os.Stat(datalog.FileOf(log)); err == nil && os.SameFile(info, existing) {
				return fault.Inputf("%s is one of the logs; give -o another name", path)
			}
		}
		if existing.IsDir() {
			return fault.Inputf("%s is a folder; give -o a file's name", path)
		}
		if !a.yes && !a.dryRun {
			return fault.Inputf("%s already exists; give -o another name, or --yes to replace it", path)
		}
	}
	return nil
}

func (a *app) saveCellFit(fit *cellfit.Result, profile, report string) error {
	html, err := fit.HTML()
	if err != nil {
		return err
	}
	if a.dryRun {
		a.printf("Dry run: %s and %s were not written.\n", profile, report)
		return nil
	}
	if err := safefile.Write(profile, fit.TOML()); err != nil {
		return err
	}
	a.printf("Profile: %s\n", profile)
	if err := safefile.Write(report, html); err != nil {
		return err
	}
	a.printf("Report:  %s\n", report)
	return nil
}
