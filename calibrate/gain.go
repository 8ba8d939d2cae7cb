package calibrate

import (
	"context"
	"math"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// GainOptions adjusts Gain. The zero value is usable.
type GainOptions struct {
	// Current is the reference current. Zero picks one that suits the cell.
	Current physic.ElectricCurrent
	// Conversions is how many are averaged at each point. Zero means 8.
	Conversions int
}

// GainResult says what Gain found and did. Errors are in percent, and positive
// when the gauge reads high.
type GainResult struct {
	Before, After           ds2780.Gain
	ErrorBefore, ErrorAfter float64
	Reference               physic.ElectricCurrent // as measured; positive when charging
	Backup                  string                 // empty when the gain was right already
	Warnings                []string
}

const (
	gainTolerancePct = 0.2 // twice the register's step
	// With less across the sense resistor, one count is more than RSGAIN's step.
	leastSenseVolts = 1.6e-3
	// The converter ends at 51.2 mV, and the gain may be some percent high.
	mostSenseVolts = 46e-3
)

// Gain measures at no current and at a reference current, so that the gauge's
// offset does not leak into its gain. It computes RSGAIN from the gain in
// force, writes it, and measures again to prove it.
func Gain(ctx context.Context, s Setup, opts GainOptions) (GainResult, error) {
	var r GainResult
	if err := s.prepare(); err != nil {
		return r, err
	}
	if err := opts.complete(s.Model); err != nil {
		return r, err
	}
	if s.Instruments.Meter == nil {
		r.Warnings = append(r.Warnings, "the station has no meter, so the result is only as good as the current reading of the load or source")
	}
	// After a recall, the gain in force is the stored one.
	stored, err := s.Gauge.Stored()
	if err != nil {
		return r, err
	}
	r.Before, r.After = stored.Params.Gain(), stored.Params.Gain()

	s.say("Measuring at no current")
	zero, err := s.measure(ctx, 0, opts.Conversions)
	if err != nil {
		return r, err
	}
	ratio := func() (float64, error) {
		s.say("Measuring at %s", units.FormatCurrent(opts.Current))
		loaded, err := s.measure(ctx, opts.Current, opts.Conversions)
		if err != nil {
			return 0, err
		}
		_, reference := loaded.means()
		r.Reference = units.FromAmps(reference)
		return slope(zero, loaded, opts.Current)
	}
	before, err := ratio()
	if err != nil {
		return r, err
	}
	r.ErrorBefore = 100 * (before - 1)
	gain, err := corrected(stored.Params, before, s.Model)
	if err != nil {
		return r, err
	}
	r.Backup, err = s.storeAndProve(func(p *ds2780.Params) { p.SetGain(gain) }, func() error {
		after, err := ratio()
		if r.ErrorAfter = 100 * (after - 1); err == nil && math.Abs(r.ErrorAfter) > gainTolerancePct {
			return fault.Failedf("with RSGAIN %v the gauge is still %+.2f %% off, more than %g %%; check the leads and the sense resistor's joints", gain, r.ErrorAfter, gainTolerancePct)
		}
		return err
	})
	if err == nil {
		r.After = gain
	}
	return r, err
}

func (o *GainOptions) complete(m ds2780.Model) error {
	if o.Conversions == 0 {
		o.Conversions = 8
	}
	if o.Conversions < 2 || o.Conversions > 1000 {
		return fault.Inputf("%d conversions cannot be averaged; give 2 to 1000", o.Conversions)
	}
	ohms := units.Ohms(m.SenseResistor)
	least, most := units.FromAmps(leastSenseVolts/ohms), units.FromAmps(mostSenseVolts/ohms)
	if o.Current == 0 {
		halfC := units.FromAmps(units.MilliAmpHours(m.RatedCapacity) / 2000)
		o.Current = max(least, min(halfC, most/2))
	}
	if o.Current < least || o.Current > most {
		return fault.Inputf("%s does not suit a %s sense resistor; give a current from %s to %s",
			units.FormatCurrent(o.Current), units.FormatResistance(m.SenseResistor), units.FormatCurrent(least), units.FormatCurrent(most))
	}
	return nil
}

// slope returns how much the gauge's reading moved for each ampere of the reference's.
func slope(zero, loaded point, asked physic.ElectricCurrent) (float64, error) {
	gauge0, reference0 := zero.means()
	gauge1, reference1 := loaded.means()
	gauge, reference := gauge1-gauge0, reference1-reference0
	if math.Abs(reference) < units.Amps(asked)/2 {
		return 0, fault.Hardwaref("the reference shows %s of the %s asked for; check the leads and the meter's fuse",
			units.FormatCurrent(units.FromAmps(reference)), units.FormatCurrent(asked))
	}
	if err := loaded.steady(0.005); err != nil {
		return 0, err
	}
	if ratio := gauge / reference; ratio > -0.05 {
		return ratio, nil
	}
	return 0, fault.Hardwaref("the gauge shows %s where the reference shows %s; swap the meter's leads, or check which way the sense resistor is wired",
		units.FormatCurrent(units.FromAmps(gauge)), units.FormatCurrent(units.FromAmps(reference)))
}

// corrected returns the gain that cancels a ratio of reported to true current.
func corrected(p ds2780.Params, ratio float64, m ds2780.Model) (ds2780.Gain, error) {
	wanted, nominal := p.Gain().Factor()/ratio, eeprom.NominalGain(m, p)
	if !(math.Abs(wanted/nominal-1) <= eeprom.WidestCorrection) {
		return 0, fault.Failedf("the sense resistor measures about %s, not the %s expected; check the part and the cell profile. The gain was not changed",
			units.FormatResistance(units.FromOhms(units.Round(units.Ohms(m.SenseResistor)*nominal/wanted, 4))), units.FormatResistance(m.SenseResistor))
	}
	return ds2780.NewGain(wanted)
}
