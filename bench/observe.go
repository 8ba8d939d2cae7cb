package bench

import (
	"context"
	"math"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// gaugeSettling is how long the gauge's current still shows some of the old one.
const gaugeSettling = 2 * ds2780.ConversionTime

// observation is one look at the gauge and the instruments. What could not be
// read is nil, and has its error.
type observation struct {
	at         time.Time
	took       time.Duration
	gauge      *ds2780.Reading
	output     *instruments.Reading
	meter      *physic.ElectricCurrent
	meterFloor physic.ElectricCurrent

	gaugeErr, outputErr, meterErr error
	// settled reports that the gauge has caught up with the last switch.
	settled bool
	off     bool // the outputs
}

func (o observation) complete() bool {
	return o.gaugeErr == nil && o.outputErr == nil && o.meterErr == nil
}

func keep[T any](v T, err error) (*T, error) {
	if err != nil {
		return nil, err
	}
	return &v, nil
}

func (r *run) observe(ctx context.Context) observation {
	o := observation{at: r.clock.Now(), meterFloor: r.meterError.Floor}
	o.settled = o.at.Sub(r.outputs.switched) > gaugeSettling
	if r.meter != nil {
		o.meter, o.meterErr = keep(r.meter.Current(ctx))
	}
	if out := r.outputs.active; out != nil && !out.Abilities().Manual {
		o.output, o.outputErr = keep(out.Measure(ctx))
	}
	o.gauge, o.gaugeErr = keep(r.gauge.Read())
	o.took, o.off = r.clock.Now().Sub(o.at), r.outputs.active == nil
	return o
}

// witness is one reading of the current, and the least that it can tell from zero.
type witness struct {
	who            string
	current, floor physic.ElectricCurrent
}

func (o observation) witnesses(gaugeFloor physic.ElectricCurrent) []witness {
	all := make([]witness, 0, 3)
	if o.meter != nil {
		all = append(all, witness{"the meter", *o.meter, o.meterFloor})
	}
	if o.output != nil {
		all = append(all, witness{"the instrument", o.output.Current, o.output.Accuracy.Floor})
	}
	// While an instrument holds a voltage, the current may fall faster than the gauge follows.
	if o.gauge != nil && o.settled && !o.gauge.Saturated && (o.output == nil || !o.output.Limited) {
		all = append(all, witness{"the gauge", o.gauge.Current, gaugeFloor})
	}
	return all
}

// volts is the best reading of the pack's voltage, or NaN.
func (o observation) volts() float64 {
	switch {
	case o.output != nil:
		return units.Volts(o.output.Voltage)
	case o.gauge != nil:
		return units.Volts(o.gauge.Voltage)
	}
	return math.NaN()
}

// amps is the best reading of the current, or NaN.
func (o observation) amps() float64 {
	switch {
	case o.meter != nil:
		return units.Amps(*o.meter)
	case o.output != nil:
		return units.Amps(o.output.Current)
	case o.gauge != nil && o.settled && !o.gauge.Saturated:
		return units.Amps(o.gauge.Current)
	case o.off && !o.settled:
		return 0 // the outputs have just confirmed that they are off, and the gauge lags
	}
	return math.NaN()
}

func (r *run) row(o observation, turn profiles.Turn) runlog.Sample {
	s := runlog.Sample{
		Seconds: r.seconds(o.at), Unix: float64(o.at.UnixMilli()) / 1000, Step: turn.Number, Cycle: turn.Cycle,
		Volts: o.volts(), Amps: o.amps(), Celsius: math.NaN(), Gauge: runlog.NoGauge(),
	}
	if o.gauge != nil {
		s.Celsius, s.Gauge = units.Celsius(o.gauge.Temperature), runlog.GaugeOf(*o.gauge)
	}
	return s
}

// seconds gives a moment as the log has it.
func (r *run) seconds(t time.Time) float64 { return units.Round(t.Sub(r.began).Seconds(), 3) }
