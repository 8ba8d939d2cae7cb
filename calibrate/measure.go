package calibrate

import (
	"context"
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	settlingMargin = 300 * time.Millisecond // for the output's rise and the chip's slow clock
	hottestCelsius = 60
)

// point is one current as the gauge and the reference saw it, in amperes.
type point struct{ gauge, reference []float64 }

func (p point) means() (gauge, reference float64) {
	return stat.Mean(p.gauge, nil), stat.Mean(p.reference, nil)
}

// output returns the instrument that forces the current: the load if there is one.
func (s *Setup) output() (instruments.Output, error) {
	switch {
	case s.Instruments.Load != nil:
		return s.Instruments.Load, nil
	case s.Instruments.Source != nil:
		return s.Instruments.Source, nil
	}
	return nil, fault.Inputf("calibration needs a load or a source to force a current; give a --station that has one")
}

// measure forces a current, or none, and reads gauge and reference side by side.
func (s *Setup) measure(ctx context.Context, current physic.ElectricCurrent, conversions int) (p point, err error) {
	out, err := s.output()
	if err != nil {
		return p, err
	}
	defer func() { err = errors.Join(s.Instruments.Off(), err) }()
	if _, err := s.readWithinLimits(); err != nil {
		return p, err
	}
	if err := s.force(ctx, current); err != nil {
		return p, err
	}
	// The conversion that is under way holds some of the old current.
	due := s.Clock.Now().Add(ds2780.ConversionTime + settlingMargin)
	if err := s.Clock.Sleep(ctx, due.Sub(s.Clock.Now())); err != nil {
		return p, err
	}
	for range conversions {
		reference, err := s.reference(ctx, out, current)
		if err != nil {
			return p, err
		}
		due = due.Add(ds2780.ConversionTime)
		if err := s.Clock.Sleep(ctx, due.Sub(s.Clock.Now())); err != nil {
			return p, err
		}
		reading, err := s.readWithinLimits()
		if err != nil {
			return p, err
		}
		p.gauge = append(p.gauge, units.Volts(reading.SenseVoltage)/units.Ohms(s.Model.Scale()))
		p.reference = append(p.reference, units.Amps(reference))
	}
	return p, nil
}

func (s *Setup) force(ctx context.Context, current physic.ElectricCurrent) error {
	if err := s.Instruments.Off(); err != nil || current == 0 {
		return err
	}
	if s.Instruments.Load != nil {
		return s.Instruments.Load.Sink(ctx, instruments.Demand{Current: current, Cutoff: s.Model.EmptyVoltage})
	}
	return s.Instruments.Source.Supply(ctx, instruments.Offer{Current: current, Voltage: s.Model.FullVoltage})
}

func (s *Setup) reference(ctx context.Context, out instruments.Output, forced physic.ElectricCurrent) (physic.ElectricCurrent, error) {
	var own instruments.Reading
	if forced != 0 {
		var err error
		if own, err = out.Measure(ctx); err != nil {
			return 0, err
		}
		if own.Limited {
			return 0, fault.Failedf("the pack cannot carry %s: it is at %s, its limit; bring it to about half charge, or lower the current",
				units.FormatCurrent(forced), units.FormatVoltage(own.Voltage))
		}
	}
	if s.Instruments.Meter != nil {
		return s.Instruments.Meter.Current(ctx)
	}
	return own.Current, nil
}

func (s *Setup) readWithinLimits() (ds2780.Reading, error) {
	r, err := s.Gauge.Read()
	switch {
	case err != nil:
		return r, err
	case r.Voltage < s.Model.EmptyVoltage:
		return r, fault.Safetyf("the cell is at %s, below its empty voltage of %s; charge it first", units.FormatVoltage(r.Voltage), units.FormatVoltage(s.Model.EmptyVoltage))
	case units.Celsius(r.Temperature) > hottestCelsius:
		return r, fault.Safetyf("the pack is at %s, above %d °C; let it cool", units.FormatTemperature(r.Temperature), hottestCelsius)
	case r.Saturated:
		return r, fault.Failedf("the gauge's converter is saturated at %s; lower the current, and check the sense resistor", units.FormatVoltage(r.SenseVoltage))
	}
	return r, nil
}

// steady refuses a reference that moved by more than a share of its mean.
func (p point) steady(share float64) error {
	mean, spread := stat.MeanStdDev(p.reference, nil)
	if spread > share*math.Abs(mean) {
		return fault.Hardwaref("the reference current is unsteady: %s ± %s; check the leads, and disconnect any other load",
			units.FormatCurrent(units.FromAmps(mean)), units.FormatCurrent(units.FromAmps(spread)))
	}
	return nil
}
