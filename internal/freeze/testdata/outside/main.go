// This is a user's program, written against the first release. It brings its own
// clock and load. Never edit it to suit a change in the library.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"sync"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
	"github.com/gaugebench/gaugebench/profiles"
	"github.com/gaugebench/gaugebench/tui"
)

// table is a cell of 120 mAh with a straight curve, its gauge, a load and a clock.
type table struct {
	sync.Mutex
	chip       *ds2780sim.Chip
	now        time.Time
	amps, used float64 // drawn, in A and mAh
}

func (t *table) volts() float64 { return 4.2 - t.used/100 }

func (t *table) Now() time.Time {
	t.Lock()
	defer t.Unlock()
	return t.now
}

func (t *table) Sleep(ctx context.Context, d time.Duration) error {
	t.Lock()
	defer t.Unlock()
	d = max(d, 0)
	t.now, t.used = t.now.Add(d), t.used+1000*t.amps*d.Hours()
	t.chip.Advance(d, ds2780sim.Inputs{Volts: t.volts(), SenseVolts: -0.22 * t.amps, Celsius: 25})
	return ctx.Err()
}

func (t *table) Identity() string { return "home-made load" }
func (t *table) Close() error     { return nil }

func (t *table) Abilities() instruments.Abilities {
	return instruments.Abilities{MaxCurrent: physic.Ampere, MaxVoltage: 5 * physic.Volt, MaxPower: 5 * physic.Watt}
}

func (t *table) Sink(_ context.Context, d instruments.Demand) error {
	t.Lock()
	defer t.Unlock()
	t.amps = float64(d.Current) / float64(physic.Ampere)
	return nil
}

func (t *table) Off(ctx context.Context) error { return t.Sink(ctx, instruments.Demand{}) }

func (t *table) Measure(context.Context) (instruments.Reading, error) {
	t.Lock()
	defer t.Unlock()
	return instruments.Reading{
		Voltage: physic.ElectricPotential(t.volts() * float64(physic.Volt)),
		Current: physic.ElectricCurrent(-t.amps * float64(physic.Ampere)),
	}, nil
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	ctx, dataDir := context.Background(), os.Args[1]
	t, line := &table{chip: ds2780sim.New(ds2780sim.Flaws{}, 1), now: time.Now()}, wiresim.NewLine()
	line.Attach(wiresim.ROM(ds2780.Family, 0x120FFB), t.chip)
	check(t.Sleep(ctx, time.Minute))

	cell, err := profiles.LoadCell("lishen-sp0405ac")
	check(err)
	gauge, err := ds2780.Find(line.Bus(), 0, &ds2780.Opts{Clock: t})
	check(err)
	stored, err := gauge.Stored()
	check(err)
	want := stored
	check(cell.Apply(&want.Params))
	check(gauge.Write(stored, want))
	stored, err = gauge.Stored()
	check(err)
	fmt.Println(onewire.FormatROM(gauge.ROM()), stored.Params.Model())

	findings, err := calibrate.SelfTest(calibrate.Board{Bus: line.Bus(), Model: cell.Model, Clock: t})
	fmt.Println("self-test:", findings[0].Passed, err)

	for _, capacity := range []string{">= 115 mAh", ">= 125 mAh"} {
		script, err := profiles.ParseScript("check.toml", fmt.Appendf(nil, `format = 1
steps = ["Discharge at 100 mA until 3.0 V"]
limits = { min_voltage = "2.5 V", max_voltage = "4.25 V", max_current = "150 mA", max_temperature = "45 °C" }
expect = { capacity = %q }`, capacity), cell)
		check(err)
		t.used = 0
		check(t.Sleep(ctx, time.Minute))
		screen := tui.WatchOptions{Simulated: true, In: strings.NewReader(""), Out: io.Discard}
		result, err := tui.Watch(ctx, screen, func(ctx context.Context, emit func(bench.Event)) (bench.Result, error) {
			station := bench.Station{Bus: line.Bus(), Instruments: instruments.Set{Load: t}, Clock: t, Simulated: true}
			return bench.Run(ctx, bench.Job{Script: script, Station: station, DataDir: dataDir, OnEvent: emit})
		})
		fmt.Printf("%s: %s, error %t, %.0f mAh, load off %t\n", capacity, result.Outcome, err != nil, t.used, t.amps == 0)
	}
}
