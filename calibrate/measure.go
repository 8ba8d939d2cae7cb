package calibrate

import (
	"context"
	"errors"
	"math"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	settlingMargin = 300 * time.Millisecond // for the output's rise and the chip's slow clock
	hottestCelsius = 60
	// referenceReads are spread over each conversion, which is a mean over its time.
	referenceReads = 3
)

// output returns the instrument that forces the current: the load if there is one.
func (s *Setup) output() (out instruments.Output, direction float64) {
	if s.Instruments.Load != nil {
		return s.Instruments.Load, -1
	}
	return s.Instruments.Source, 1
}

// prepareCurrents checks that the bench can force and measure a range of
// currents. It returns what the operator should know.
func (s *Setup) prepareCurrents(least, most physic.ElectricCurrent) (notes []string, err error) {
	out, _ := s.output()
	if out == nil {
		return nil, fault.Inputf("calibration needs a load or a source to force a current; give a --station that has one (the manual driver needs only a resistor)")
	}
	can := out.Abilities()
	switch {
	case least < can.MinCurrent || most > can.MaxCurrent:
		return nil, fault.Inputf("%s gives %s to %s; choose a current in that range", out.Identity(), units.FormatCurrent(can.MinCurrent), units.FormatCurrent(can.MaxCurrent))
	case s.Instruments.Meter == nil && can.Manual:
		return nil, fault.Inputf("a manual load or source needs a [meter] in the station, which may be manual too")
	case s.Instruments.Meter == nil:
		notes = append(notes, "The station has no meter, so the reference is the current reading of "+out.Identity()+".")
	}
	if can.Caution != "" {
		s.say("Caution, for %s: %s", out.Identity(), can.Caution)
	}
	return notes, nil
}

// measure forces a current, or none, and reads gauge and reference side by side.
// rangeFor is the current that the meter's range is chosen for.
func (s *Setup) measure(ctx context.Context, current, rangeFor physic.ElectricCurrent, conversions int) (p point, err error) {
	defer func() { err = errors.Join(s.Instruments.Off(), err) }()
	if err := s.Instruments.Off(); err != nil {
		return p, err
	}
	p = point{forced: current, ohms: units.Ohms(s.Model.Scale())}
	if meter := s.Instruments.Meter; meter != nil {
		if p.accuracy, err = meter.Expect(ctx, max(rangeFor, physic.MilliAmpere)); err != nil {
			return p, err
		}
	}
	if err := s.force(ctx, current); err != nil {
		return p, err
	}
	// The conversion that is under way holds some of the old current.
	if err := s.Clock.Sleep(ctx, ds2780.ConversionTime+settlingMargin); err != nil {
		return p, err
	}
	// About once an hour the chip repeats a conversion, and it may be that one.
	for range 2 {
		if err := s.sample(ctx, &p, conversions); err != nil || p.gaugeSteady() {
			return p, errors.Join(err, p.checkReference())
		}
	}
	return p, errors.Join(p.checkReference(), p.unsteady("gauge's", p.gauge))
}

func (s *Setup) force(ctx context.Context, current physic.ElectricCurrent) error {
	r, err := s.readWithinLimits()
	if err != nil || current == 0 {
		return err
	}
	if s.Instruments.Load != nil {
		return s.Instruments.Load.Sink(ctx, instruments.Demand{Current: current, Cutoff: s.Model.EmptyVoltage})
	}
	if celsius := units.Celsius(r.Temperature); celsius < 0 || celsius > 45 {
		return fault.Safetyf("a lithium cell must not be charged at %.0f °C; calibrate with a load", celsius)
	}
	return s.Instruments.Source.Supply(ctx, instruments.Offer{Current: current, Voltage: s.Model.FullVoltage})
}

func (s *Setup) sample(ctx context.Context, p *point, conversions int) error {
	p.gauge, p.reference, p.celsius = nil, nil, 0
	for n := range conversions {
		began := s.Clock.Now()
		for i := range referenceReads {
			if err := s.readReference(ctx, p, n == conversions/2 && i == 0); err != nil {
				return err
			}
			due := began.Add(ds2780.ConversionTime * time.Duration(i+1) / referenceReads)
			if err := s.Clock.Sleep(ctx, due.Sub(s.Clock.Now())); err != nil {
				return err
			}
		}
		reading, err := s.readWithinLimits()
		if err != nil {
			return err
		}
		p.gauge = append(p.gauge, units.Volts(reading.SenseVoltage)/p.ohms)
		p.celsius += units.Celsius(reading.Temperature) / float64(conversions)
	}
	return nil
}

// readReference adds a reading to p. A person is asked only once, half-way.
func (s *Setup) readReference(ctx context.Context, p *point, halfWay bool) error {
	out, direction := s.output()
	meter := s.Instruments.Meter
	var own instruments.Reading
	if p.forced != 0 && !out.Abilities().Manual {
		var err error
		if own, err = out.Measure(ctx); err != nil {
			return err
		}
		if own.Limited {
			return fault.Failedf("the pack cannot carry %s: it is at %s, its limit; bring it to about half charge, or lower the current",
				units.FormatCurrent(p.forced), units.FormatVoltage(own.Voltage))
		}
	}
	switch {
	case meter == nil:
		p.reference, p.accuracy = append(p.reference, units.Amps(own.Current)), own.Accuracy
	case !meter.Abilities().Manual:
		current, err := meter.Current(ctx)
		if err != nil {
			return err
		}
		p.reference = append(p.reference, units.Amps(current))
	case p.forced == 0:
		p.reference = append(p.reference, 0)
	case halfWay:
		current, err := meter.Current(ctx)
		if err != nil {
			return err
		}
		// Which way round the leads of a handheld meter are does not matter.
		p.reference = append(p.reference, direction*math.Abs(units.Amps(current)))
	}
	return nil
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
