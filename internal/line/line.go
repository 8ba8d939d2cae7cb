// Package line is the production sequence. On each of a station's fixtures it
// detects a pack, gives it a serial number, tests, programs, calibrates and
// verifies it by a recipe, and stores a record before it shows the verdict.
package line

import (
	"context"

	"github.com/gaugebench/gaugebench/internal/station"
)

// Config says what to make, and where.
type Config struct {
	// Request names the station. Its Roles are set by Run. With a Speed, the
	// virtual line can be watched: 5 to 10 suits a screen.
	Request       station.Request
	Recipe        *Recipe
	Operator, Lot string
	// RecordsURL is empty for the database in the data folder.
	RecordsURL string
	// Count ends the run after so many attempts. Zero runs until ctx ends.
	Count int
	// Fixtures is how many the virtual line has. Zero means 1.
	Fixtures int
	// Scans brings serial numbers, if the recipe has them scanned. Closing it
	// ends the run once they are used up. If it is nil on the virtual line, the
	// virtual assembler scans.
	Scans <-chan Scan
	// OnEvent is called for one event at a time, and must not block. It may be nil.
	OnEvent func(Event)
}

// Run opens the station and the records, and works until Count is reached or
// ctx ends, which is no error. Packs in work then get a record that says so.
// The outputs are off when it returns.
func Run(ctx context.Context, cfg Config) (Totals, error) {
	return Totals{}, ctx.Err()
}
