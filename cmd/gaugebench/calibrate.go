package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

func newCalibrate(a *app) *cobra.Command {
	return group("calibrate", "Calibrate the gauge against a reference, or make a cell profile",
		newGain(a), newOffset(a), newTempco(a), newSweep(a), newCalibrateCell(a))
}

// calibration opens the bench, and hands a procedure its set-up.
func (a *app) calibration(ctx context.Context, roles station.Roles, procedure func(calibrate.Setup) error) error {
	cell, err := a.optionalCell()
	if err != nil {
		return err
	}
	return a.onGauge(need{roles: roles}, cell, func(s session, gauge *ds2780.Dev) error {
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

// adjusted describes the change of one register.
type adjusted struct {
	calibrate.Result
	register, unit, keyUnit string
	before, after           string
	keys                    object
}

func (r adjusted) json() object {
	for key, value := range map[string]float64{"error_before": r.ErrorBefore, "error_after": r.ErrorAfter, "uncertainty": r.Uncertainty, "tolerance": r.Tolerance} {
		r.keys[key+"_"+r.keyUnit] = units.Round(value, 4)
	}
	r.keys["verdict"], r.keys["backup"], r.keys["warnings"] = r.Verdict, r.Backup, list(r.Warnings)
	r.keys["certificate"], r.keys["certificate_json"] = r.Certificate, strings.TrimSuffix(r.Certificate, "html")+"json"
	return r.keys
}

func (a *app) showAdjusted(s calibrate.Setup, r adjusted, err error) error {
	if a.warn(r.Warnings...); r.Verdict == "" {
		return err
	}
	a.printf("As found: %s %s, error %+.3f %s\nAs left:  %[1]s %[5]s, error %+.3[6]f %[4]s\n", r.register, r.before, r.ErrorBefore, r.unit, r.after, r.ErrorAfter)
	a.printf("%s: uncertainty ± %s %s (95 %%), tolerance ± %g %[3]s\n", strings.ToUpper(r.Verdict), units.Number(r.Uncertainty, 2), r.unit, r.Tolerance)
	if r.Backup != "" {
		a.printf("Backup:      %s\n", r.Backup)
	}
	a.printf("Certificate: %s\n", r.Certificate)
	return cmp.Or(err, a.emit(merged(r.json(), object{"rom": onewire.FormatROM(s.Gauge.ROM()), "simulated": s.Simulated})))
}
