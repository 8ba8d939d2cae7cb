package bench_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/profiles"
)

func ExampleRun() {
	script, err := profiles.ParseScript("check.toml", []byte(`
format = 1
cell = "lishen-sp0405ac"
steps = ["Discharge at 100 mA until 3.0 V"]
limits = { min_voltage = "2.5 V", max_voltage = "4.25 V", max_current = "150 mA", max_temperature = "45 °C" }
expect = { capacity = ">= 115 mAh" }`), nil)
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	// The virtual rig stands in for a real bus and real instruments.
	r := rig.New(clock.NewVirtual(time.Now()), rig.PackSpec{Model: script.Cell.Model})
	set, err := r.Connect(context.Background(), r.UsualKit(), instruments.Options{})
	if err != nil {
		log.Panic(err)
	}
	station := bench.Station{Bus: r.Line.Bus(), Instruments: set, Clock: r.Clock, Simulated: true}

	result, err := bench.Run(context.Background(), bench.Job{Script: script, Station: station, DataDir: dir})
	fmt.Println(result.Outcome, err)
	// Output: pass <nil>
}
