package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/certificate"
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
	// OnePoint leaves out the point at no current. It is quicker, and the
	// gauge's offset then counts towards the uncertainty.
	OnePoint bool
	// Tolerance is in percent. Zero means 1.
	Tolerance float64
}

// GainResult says what Gain found and did, in percent.
type GainResult struct {
	Result
	Before, After ds2780.Gain
	Reference     physic.ElectricCurrent // as measured; positive when charging
}

// Gain measures at no current and at a reference current, so that the gauge's
// offset does not leak into its gain. It computes RSGAIN from the gain in
// force, writes it, and measures again to prove it.
func Gain(ctx context.Context, s Setup, opts GainOptions) (r GainResult, err error) {
	notes, err := s.prepareReference(&opts.Current, &opts.Conversions)
	if err != nil {
		return r, err
	}
	params, err := s.inForce()
	if err != nil {
		return r, err
	}
	r.Before, r.After = params.Gain(), params.Gain()
	zero, found, before, err := s.measureSlope(ctx, opts)
	if err != nil {
		return r, err
	}
	r.Reference, r.ErrorBefore = units.FromAmps(mean(found.reference)), 100*(before-1)
	gain, err := corrected(params, before, s.Model)
	if err != nil {
		return r, err
	}
	r.Result, err = s.adjust(adjustment{
		Certificate: certificate.Certificate{
			Heading: s.heading("gain"), Register: "RSGAIN", Unit: "%", Notes: append(notes, relativeNote(params)...),
			Conditions: fmt.Sprintf("%s at %.1f °C, the mean of %d conversions", amps(mean(found.reference)), found.celsius, opts.Conversions),
			AsFound:    certificate.State{Hex: fmt.Sprintf("%04X", uint16(r.Before)), Error: r.ErrorBefore},
			Tolerance:  cmp.Or(opts.Tolerance, 1), Budget: gainBudget(gain, zero, found),
		},
		newHex: fmt.Sprintf("%04X", uint16(gain)),
		edit:   func(p *ds2780.Params) { p.SetGain(gain) },
		prove: func() (float64, []certificate.Term, error) {
			s.say("Measuring again, to prove RSGAIN %v", gain)
			left, err := s.measure(ctx, opts.Current, opts.Current, opts.Conversions)
			if err != nil {
				return 0, nil, err
			}
			after, err := slope(zero, left)
			return 100 * (after - 1), gainBudget(gain, zero, left, found), err
		},
	})
	if r.Verdict == string(certificate.Pass) {
		r.After = gain
	}
	return r, err
}

func relativeNote(p ds2780.Params) []string {
	if relative := eeprom.Relative(p); relative != "" {
		return []string{relative}
	}
	return nil
}

// prepareReference checks the set-up, and fills in and checks the current and
// the number of conversions.
func (s *Setup) prepareReference(current *physic.ElectricCurrent, conversions *int) (notes []string, err error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	if *conversions, err = conversionsOr(*conversions, 8); err != nil {
		return nil, err
	}
	least, most := CurrentRange(s.Model)
	if *current == 0 {
		halfC := units.FromAmps(units.MilliAmpHours(s.Model.RatedCapacity) / 2000)
		*current = min(halfC, most/2)
		if out, _ := s.output(); out != nil {
			*current = min(*current, out.Abilities().MaxCurrent*9/10)
		}
		*current = max(least, *current)
	}
	if *current < least || *current > most {
		return nil, fault.Inputf("%s does not suit a %s sense resistor: too small a current is lost in the gauge's steps, and too large a one saturates it; give %s to %s",
			units.FormatCurrent(*current), units.FormatResistance(s.Model.SenseResistor), units.FormatCurrent(least), units.FormatCurrent(most))
	}
	return s.prepareCurrents(*current, *current)
}

// CurrentRange returns the reference currents that suit a cell and its sense resistor.
func CurrentRange(m ds2780.Model) (least, most physic.ElectricCurrent) {
	return units.FromAmps(leastSenseVolts / units.Ohms(m.Scale())), (&Setup{Model: m}).mostCurrent()
}

// mostCurrent is what the gauge can measure, and at most 2C.
func (s *Setup) mostCurrent() physic.ElectricCurrent {
	return units.FromAmps(min(mostSenseVolts/units.Ohms(max(s.Model.SenseResistor, s.Model.Scale())), units.MilliAmpHours(s.Model.RatedCapacity)/500))
}

func (s *Setup) measureSlope(ctx context.Context, opts GainOptions) (zero, loaded point, ratio float64, err error) {
	if !opts.OnePoint {
		s.say("Measuring at no current")
		if zero, err = s.measure(ctx, 0, opts.Current, opts.Conversions); err != nil {
			return zero, loaded, 0, err
		}
	}
	s.say("Measuring at %s", units.FormatCurrent(opts.Current))
	if loaded, err = s.measure(ctx, opts.Current, opts.Current, opts.Conversions); err == nil {
		ratio, err = slope(zero, loaded)
	}
	return zero, loaded, ratio, err
}

// gainBudget is in percent. Further points only help to judge the noise.
func gainBudget(gain ds2780.Gain, zero, loaded point, further ...point) []certificate.Term {
	percent, points := 100/math.Abs(mean(loaded.reference)), math.Sqrt2
	if zero.gauge == nil {
		points = 1
	}
	terms := []certificate.Term{
		certificate.Limit("Accuracy of the reference", percent*loaded.referenceLimit()),
		{Source: "Scatter of the reference", Standard: percent * math.Hypot(zero.referenceScatter(), loaded.referenceScatter())},
		{Source: "Noise of the gauge", Standard: percent * points * gaugeScatter(append(further, zero, loaded)...)},
		certificate.Limit("Step of CURRENT", percent*points*countVolts/2/loaded.ohms),
		certificate.Limit("Step of RSGAIN", 100*0.5/float64(gain)),
	}
	if zero.gauge == nil {
		terms = append(terms, certificate.Limit("Offset of the gauge, not measured", percent*worstOffsetVolts/loaded.ohms))
	}
	return terms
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
