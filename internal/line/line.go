// Package line is the production sequence. On each of a station's fixtures it
// detects a pack, gives it a serial number, tests, programs, calibrates and
// verifies it by a recipe, and stores a record before it shows the verdict.
package line

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/profiles"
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
	// ScanList takes from Scans only when a pack waits, as suits a list. Otherwise
	// a scan that no pack waits for is dropped, lest it go to the wrong one.
	ScanList bool
	// OnEvent is called for one event at a time, and must not block. It may be nil.
	OnEvent func(Event)
}

// Run opens the station and the records, and works until Count is reached or
// ctx ends, which is no error. Packs in work then get a record that says so.
// The outputs are off when it returns.
func Run(ctx context.Context, cfg Config) (Totals, error) {
	cfg.Lot = strings.TrimSpace(cfg.Lot)
	if err := cfg.Recipe.checkLot(cfg.Lot); err != nil {
		return Totals{}, err
	}
	if cfg.Count < 0 || cfg.Fixtures < 0 || cfg.Fixtures > profiles.MaxFixtures {
		return Totals{}, fault.Inputf("the count must not be negative, and a line has 1 to %d fixtures", profiles.MaxFixtures)
	}
	if cfg.Request.ReadOnly {
		return Totals{}, fault.Inputf("the line has no dry run; try the recipe with --station sim")
	}
	if cfg.Request.Roles = 0; cfg.Recipe.gain != nil {
		cfg.Request.Roles = station.Load | station.Meter
	}
	file, err := station.LineFile(cfg.Request)
	if err != nil {
		return Totals{}, err
	}
	if file == nil {
		return runVirtual(ctx, cfg)
	}
	if cfg.Fixtures > 1 {
		return Totals{}, fault.Inputf("--fixtures is for the virtual line; a real one lists each [[fixture]] in its station file")
	}
	if cfg.Recipe.Scanned && cfg.Scans == nil {
		return Totals{}, fault.Inputf("the recipe has serial numbers scanned, and there is nothing to scan them with")
	}
	for _, warning := range station.Recover(ctx, cfg.Request) {
		if cfg.OnEvent != nil {
			cfg.OnEvent(Event{Time: time.Now(), Changed: -1, Notice: warning})
		}
	}
	bench, err := station.ConnectLine(ctx, file, cfg.Request)
	if err != nil {
		return Totals{}, err
	}
	return newEngine(cfg, bench).run(ctx)
}

// engine is a line at work.
type engine struct {
	Config
	*board
	bench *station.Line
	store *records.Store
	share *share // nil if the recipe does not calibrate
	// helpers run beside the fixtures, until their context ends.
	helpers []func(context.Context)
}

func newEngine(cfg Config, bench *station.Line) *engine {
	e := &engine{Config: cfg, bench: bench, board: newBoard(cfg, bench)}
	if cfg.Recipe.Scanned && cfg.Scans != nil {
		e.helpers = append(e.helpers, e.dealScans)
	}
	return e
}

// run closes the bench when it has ended.
func (e *engine) run(ctx context.Context) (_ Totals, err error) {
	defer func() { err = errors.Join(err, e.bench.Close()) }()
	ctx, e.stop = context.WithCancel(ctx)
	defer e.stop()
	if e.Recipe.gain != nil {
		if e.share, err = newShare(ctx, e.bench, e.Recipe, e.halt); err != nil {
			return Totals{}, err
		}
	}
	e.store, err = records.Open(ctx, records.Options{
		DataDir: e.Request.DataDir, URL: e.RecordsURL, Station: e.bench.Name, Simulated: e.bench.Simulated, Warn: e.notify,
	})
	if err != nil {
		return Totals{}, err
	}
	e.begin()
	work := slices.Clone(e.helpers)
	for i, f := range e.bench.Fixtures {
		work = append(work, (&fixture{engine: e, index: i, Fixture: f}).serve)
	}
	var tasks []func()
	for _, w := range work {
		tasks = append(tasks, func() { _ = e.guard(func() error { w(ctx); return nil }) }) // a panic halts the line
	}
	clock.Together(e.bench.Clock, tasks...)
	if e.share != nil {
		_ = e.share.cut() // likewise
	}
	err = e.store.Close()
	return e.totals, errors.Join(e.fatal, err)
}

// guard turns a panic into an orderly end, with the outputs off.
func (e *engine) guard(work func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("gaugebench has a bug: %v", p)
			e.halt(fmt.Errorf("%w\n%s", err, debug.Stack()))
		}
	}()
	return work()
}
