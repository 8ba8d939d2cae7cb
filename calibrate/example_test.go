package calibrate_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/profiles"
)

func ExampleGain() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	cell, err := profiles.LoadCell("lishen-sp0405ac")
	check(err)
	backups, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(backups)) }()

	// The virtual rig stands in for a real bus and real instruments.
	bench := rig.New(clock.NewVirtual(time.Now()), rig.PackSpec{Model: cell.Model, Seed: 2, ShuntTolerance: 0.02})
	gauge, err := ds2780.Find(bench.Line.Bus(), 0, &ds2780.Opts{Clock: bench.Clock})
	check(err)

	set, err := bench.Connect(context.Background(), bench.UsualKit(), instruments.Options{})
	check(err)

	result, err := calibrate.Gain(context.Background(), calibrate.Setup{
		Gauge: gauge, Model: cell.Model, Instruments: set, DataDir: backups, Clock: bench.Clock, Simulated: true,
	}, calibrate.GainOptions{})
	check(err)
	fmt.Printf("%.1f %% off before, %.1f %% after\n", math.Abs(result.ErrorBefore), math.Abs(result.ErrorAfter))
	// Output: 1.5 % off before, 0.0 % after
}
