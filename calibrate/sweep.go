package calibrate

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/certificate"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// SweepOptions adjusts Sweep. The zero value is usable.
type SweepOptions struct {
	// Currents are forced in turn. None means a 1-2-5 series up to 1C.
	Currents []physic.ElectricCurrent
	// Conversions is how many are averaged at each current. Zero means 4.
	Conversions int
	// NoiseConversions is how many make the noise statistics. Zero means 100.
	NoiseConversions int
	// Tolerance is the gain error allowed, in percent. Zero means 1.
	Tolerance float64
}

// SweepResult is the gauge's error against current, its noise, and its voltage error.
type SweepResult struct {
	// Report is the path of a page with the plots. Beside it is the same as JSON.
	Report string

	record certificate.Sweep
}

// Text returns the tables, for a terminal.
func (r SweepResult) Text() string { return r.record.Text() }

// MarshalJSON returns the figures, as "gaugebench calibrate sweep --json" prints them.
func (r SweepResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		certificate.Sweep
		Report string `json:"report"`
	}{r.record, r.Report})
}

// Sweep measures the gauge against the reference over a range of currents. It
// writes nothing to the chip. A reading that is surely beyond its limit is an error.
func Sweep(ctx context.Context, s Setup, opts SweepOptions) (r SweepResult, err error) {
	notes, err := opts.complete(&s)
	if err != nil {
		return r, err
	}
	record := certificate.Sweep{Heading: s.heading("sweep"), Tolerance: cmp.Or(opts.Tolerance, 1), Notes: append([]string{}, notes...)}
	if record.Voltage, err = s.checkVoltage(ctx); err != nil {
		return r, err
	}
	if record.Voltage == nil {
		record.Notes = append(record.Notes, "The voltage was not checked, because no meter has its voltage leads on the cell.")
	}
	for _, current := range opts.Currents {
		s.say("Measuring at %s", units.FormatCurrent(current))
		p, err := s.measure(ctx, current, current, opts.Conversions)
		if err != nil {
			return r, err
		}
		reference := mean(p.reference)
		if math.Abs(reference) < units.Amps(current)/4 {
			return r, fault.Hardwaref("the reference shows only %s of the %s asked for; check the leads and the meter's fuse", amps(reference), units.FormatCurrent(current))
		}
		percent := 100 / math.Abs(reference)
		record.Add(reference, mean(p.gauge), certificate.Expanded([]certificate.Term{
			certificate.Limit("reference", percent*p.referenceLimit()), {Standard: percent * p.referenceScatter()}, {Standard: percent * gaugeScatter(p)},
		}))
	}
	middle := opts.Currents[len(opts.Currents)/2]
	s.say("Measuring the noise at %s, for %d conversions", units.FormatCurrent(middle), opts.NoiseConversions)
	p, err := s.measure(ctx, middle, middle, opts.NoiseConversions)
	if err != nil {
		return r, err
	}
	record.Noise = certificate.NoiseOf(p.gauge, countVolts/p.ohms)

	r.record = record
	if r.Report, err = record.Save(s.DataDir); err == nil && !record.WithinLimits() {
		err = fault.Failedf("the gauge is beyond its limits; calibrate it, and check the board if that does not help")
	}
	return r, err
}

func (o *SweepOptions) complete(s *Setup) (notes []string, err error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	if o.Conversions, err = conversionsOr(o.Conversions, 4); err != nil {
		return nil, err
	}
	if o.NoiseConversions, err = conversionsOr(o.NoiseConversions, 100); err != nil {
		return nil, err
	}
	out, _ := s.output()
	if o.Currents = slices.Sorted(slices.Values(o.Currents)); o.Currents == nil && out != nil {
		const smallestSenseVolts = 0.2e-3
		least := max(out.Abilities().MinCurrent, units.FromAmps(smallestSenseVolts/units.Ohms(s.Model.Scale())))
		most := min(out.Abilities().MaxCurrent, s.mostCurrent(), units.FromAmps(units.MilliAmpHours(s.Model.RatedCapacity)/1000))
		for decade := 100 * physic.MicroAmpere; decade <= most; decade *= 10 {
			o.Currents = append(o.Currents, decade, 2*decade, 5*decade)
		}
		o.Currents = slices.DeleteFunc(o.Currents, func(i physic.ElectricCurrent) bool { return i < least || i > most })
	}
	if len(o.Currents) == 0 {
		return s.prepareCurrents(0, math.MaxInt64) // which says what is missing
	}
	least, most := o.Currents[0], o.Currents[len(o.Currents)-1]
	if least <= 0 || most > s.mostCurrent() {
		return nil, fault.Inputf("the currents must be above zero, and at most %s for this cell and sense resistor", units.FormatCurrent(s.mostCurrent()))
	}
	return s.prepareCurrents(least, most)
}

// checkVoltage returns nil if there is nothing to compare the gauge with.
func (s *Setup) checkVoltage(ctx context.Context) (*certificate.VoltageCheck, error) {
	if s.Instruments.Meter == nil {
		return nil, nil
	}
	s.say("Checking the voltage")
	if err := s.Instruments.Off(); err != nil {
		return nil, err
	}
	reference, err := s.Instruments.Meter.Voltage(ctx)
	if reference = max(reference, -reference); err != nil || reference < physic.Volt {
		return nil, err
	}
	r, err := s.readWithinLimits()
	return certificate.NewVoltageCheck(units.Volts(r.Voltage), units.Volts(reference)), err
}
