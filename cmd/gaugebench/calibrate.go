package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

func newCalibrate(a *app) *cobra.Command {
	return group("calibrate", "Calibrate the gauge against a reference", newGain(a))
}

// calibration opens the bench, and hands a procedure its set-up.
func (a *app) calibration(ctx context.Context, procedure func(calibrate.Setup) error) error {
	cell, err := a.optionalCell()
	if err != nil {
		return err
	}
	return a.onGauge(need{instruments: true}, cell, func(s session, gauge *ds2780.Dev) error {
		model, err := a.modelFor(cmp.Or(cell, s.Cell), gauge)
		if err != nil {
			return err
		}
		if a.dryRun {
			a.printf("Dry run: %v would be calibrated for a %s sense resistor. No current flowed.\n", gauge, units.FormatResistance(model.SenseResistor))
			return a.emit(object{"dry_run": true, "simulated": s.Simulated})
		}
		a.printf("%v\n", gauge)
		return procedure(calibrate.Setup{
			Gauge: gauge, Model: model, Instruments: s.Instruments, DataDir: s.dataDir, Clock: s.Clock, Simulated: s.Simulated,
			Confirm:  func(difference string) error { return a.confirmWrite(ctx, difference) },
			Progress: func(text string) { a.printf("%s\n", text) },
		})
	})
}

// modelFor returns the profile's model or, with no profile, the chip's own.
func (a *app) modelFor(cell *profiles.Cell, gauge *ds2780.Dev) (ds2780.Model, error) {
	if cell != nil {
		return cell.Model, nil
	}
	m, err := gauge.Shadow()
	if err != nil {
		return ds2780.Model{}, err
	}
	model, err := m.Params.Model().Decode(0)
	if err != nil {
		return model, fault.Inputf("%v holds no cell model, so its sense resistor and limits are unknown; give --cell", gauge)
	}
	a.warn(fmt.Sprintf("the sense resistor is taken as %s, from RSNSP; if the profile says otherwise, give --cell", units.FormatResistance(model.SenseResistor)))
	return model, nil
}

func newGain(a *app) *cobra.Command {
	var opts calibrate.GainOptions
	cmd := &cobra.Command{
		Use:     "gain",
		Short:   "Force a reference current, set RSGAIN, and measure again to prove it",
		Example: "  gaugebench calibrate gain --station sim --cell lishen-sp0405ac --current 30mA",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.calibration(cmd.Context(), func(s calibrate.Setup) error {
				r, err := calibrate.Gain(cmd.Context(), s, opts)
				if a.warn(r.Warnings...); err != nil {
					return err
				}
				a.printf("Before: RSGAIN %v, error %+.3f %%\nAfter:  RSGAIN %v, error %+.3f %%\n", r.Before, r.ErrorBefore, r.After, r.ErrorAfter)
				if r.Backup != "" {
					a.printf("Backup: %s\n", r.Backup)
				}
				return a.emit(merged(gainJSON(r), object{"rom": onewire.FormatROM(s.Gauge.ROM()), "simulated": s.Simulated}))
			})
		},
	}
	quantityFlag(cmd, &opts.Current, units.ParseCurrent, "current", "", "the reference `current` (default: C/2, kept within the gauge's range)")
	cmd.Flags().IntVar(&opts.Conversions, "conversions", 8, "how many 3.5 s conversions to average at each point")
	return cmd
}

func gainJSON(r calibrate.GainResult) object {
	return object{
		"rsgain_before": r.Before.Factor(), "rsgain_after": r.After.Factor(),
		"rsgain_before_hex": fmt.Sprintf("%04X", uint16(r.Before)), "rsgain_after_hex": fmt.Sprintf("%04X", uint16(r.After)),
		"error_before_pct": units.Round(r.ErrorBefore, 4), "error_after_pct": units.Round(r.ErrorAfter, 4),
		"reference_ma": units.MilliAmps(r.Reference), "backup": r.Backup, "warnings": list(r.Warnings),
	}
}
