package replay

import (
	"context"
	"fmt"
	"math"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// player walks through the log, from the first discharge to the end of the last.
type player struct {
	Job
	gauge      *gauge
	log        *runlog.Writer
	discharges []datalog.Discharge

	saturatedSeconds, peakAmps float64
	assumedTemperature         bool
}

func (p *player) play(ctx context.Context) error {
	reader, err := datalog.Open(p.Log, p.Options)
	if err != nil {
		return err
	}
	defer reader.Close()
	start, end := p.discharges[0].Start, p.discharges[len(p.discharges)-1].End
	var last datalog.Row
	started, celsius := false, math.NaN()
	for reader.Next() && ctx.Err() == nil {
		row := reader.Row()
		if !math.IsNaN(row.Celsius) {
			celsius = row.Celsius
		}
		if row.Seconds < start || math.IsNaN(row.Volts) || math.IsNaN(row.Amps) {
			continue
		}
		if row.Seconds > end {
			break
		}
		logged := row.Celsius
		if row.Celsius = celsius; math.IsNaN(celsius) {
			row.Celsius, p.assumedTemperature = p.Celsius, true
		}
		if !started {
			// A cycler may log its first row some time into the discharge.
			started, last = true, row
			last.Seconds = start
			if err := p.gauge.start(p.StartSOC, row.Volts, row.Celsius); err != nil {
				return err
			}
			if err := p.record(last, logged); err != nil {
				return err
			}
		}
		p.advance(last, row)
		if err := p.record(row, logged); err != nil {
			return err
		}
		last = row
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return reader.Err()
}

// advance runs the gauge along the straight line between two rows.
func (p *player) advance(from, to datalog.Row) {
	fullScale := units.Amps(ds2780.FullScale(p.Cell.Model.SenseResistor))
	seconds := to.Seconds - from.Seconds
	pieces := math.Ceil(seconds)
	for i := 0.0; i < pieces; i++ {
		along := func(a, b float64) float64 { return a + (b-a)*(i+0.5)/pieces }
		amps := along(from.Amps, to.Amps)
		p.gauge.advance(units.FromSeconds(seconds/pieces), along(from.Volts, to.Volts), amps, along(from.Celsius, to.Celsius))
		if p.peakAmps = max(p.peakAmps, math.Abs(amps)); math.Abs(amps) > fullScale {
			p.saturatedSeconds += seconds / pieces
		}
	}
}

func (p *player) record(row datalog.Row, loggedCelsius float64) error {
	reading, err := p.gauge.dev.Read()
	if err != nil {
		return err
	}
	return p.log.Append(runlog.Sample{
		Seconds: logTime(row.Seconds - p.discharges[0].Start), Unix: math.NaN(), Step: 1, Cycle: 1,
		Volts: row.Volts, Amps: row.Amps, Celsius: loggedCelsius, Gauge: runlog.GaugeOf(reading),
	})
}

func (p *player) notes() []string {
	var notes []string
	if p.assumedTemperature {
		notes = append(notes, fmt.Sprintf("The log has no temperature, so %g °C was assumed. Give --temperature to change that.", p.Celsius))
	}
	if sense := p.Cell.Model.SenseResistor; p.saturatedSeconds > 0 {
		fullScale := ds2780.FullScale(sense)
		notes = append(notes, fmt.Sprintf(
			"The current would saturate the converter for %s: it peaks at %s, and with %s the gauge reads up to %s. The gauge then counts too little. That peak needs a sense resistor of at most %s.",
			units.FormatDuration(units.FromSeconds(p.saturatedSeconds)), units.FormatCurrent(units.FromAmps(p.peakAmps)),
			units.FormatResistance(sense), units.FormatCurrent(fullScale),
			units.FormatResistance(units.FromOhms(math.Floor(units.Ohms(sense)*units.Amps(fullScale)/p.peakAmps*1e4)/1e4))))
	}
	return notes
}
