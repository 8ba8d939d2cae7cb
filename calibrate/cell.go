package calibrate

import (
	"context"

	"github.com/gaugebench/gaugebench/internal/cellfit"
)

// CellOptions overrides what CellFromLogs works out from the logs: Name, Cutoff,
// ActiveLoad, StandbyLoad, FullVoltage, FullCurrent, EmptyCurrent, RatedCapacity,
// SenseResistor, Temperatures and ChargedAt. Logs in Check are only scored.
type CellOptions = cellfit.Options

// CellFit is a profile, in its field Cell, with the source of each value and the
// error to expect. Its methods TOML, Text and HTML give the profile's file, a
// summary and a report.
type CellFit = cellfit.Result

// CellFromLogs makes a cell profile from logs of discharges, and of charges
// where there are any. The profile always encodes. Nothing is saved.
func CellFromLogs(ctx context.Context, logs []string, options CellOptions) (*CellFit, error) {
	return cellfit.Fit(ctx, logs, options)
}
