package calibrate

import (
	"context"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/cellfit"
	"github.com/gaugebench/gaugebench/profiles"
)

// CellOptions overrides what CellFromLogs works out from the logs. Any field may be zero.
type CellOptions struct {
	Name string
	// Cutoff is the voltage at which the cell is empty.
	Cutoff physic.ElectricPotential
	// ActiveLoad and StandbyLoad are what the device draws at work and at rest.
	ActiveLoad, StandbyLoad physic.ElectricCurrent
	RatedCapacity           ds2780.Charge
	SenseResistor           physic.ElectricResistance
	// Temperatures stand in where a log has none: one for all, or one for each log.
	Temperatures []physic.Temperature
}

// CellFromLogs makes a cell profile from logs of discharges, and of charges where
// there are any. The profile always encodes, and its warnings include those about
// the logs. Nothing is saved.
func CellFromLogs(ctx context.Context, logs []string, opts CellOptions) (*profiles.Cell, error) {
	fit, err := cellfit.Fit(ctx, logs, cellfit.Options{
		Name: opts.Name, Cutoff: opts.Cutoff, ActiveLoad: opts.ActiveLoad, StandbyLoad: opts.StandbyLoad,
		RatedCapacity: opts.RatedCapacity, SenseResistor: opts.SenseResistor, Temperatures: opts.Temperatures,
	})
	if err != nil {
		return nil, err
	}
	fit.Cell.Warnings = fit.Warnings
	return fit.Cell, nil
}
