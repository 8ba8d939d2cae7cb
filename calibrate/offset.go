package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/certificate"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// OffsetOptions adjusts Offset. The zero value is usable.
type OffsetOptions struct {
	// Conversions is how many are averaged. Zero means 32, about two minutes.
	Conversions int
	// Tolerance is in µV across the sense resistor. Zero means 4.
	Tolerance float64
}

// OffsetResult says what Offset found and did, in µV across the sense resistor.
type OffsetResult struct {
	Result
	Before, After ds2780.Bias
}

// Offset measures at no current, and sets AB to cancel what the gauge reads.
// That corrects the charge count. CURRENT itself keeps its offset.
func Offset(ctx context.Context, s Setup, opts OffsetOptions) (r OffsetResult, err error) {
	if err := s.prepare(); err != nil {
		return r, err
	}
	if opts.Conversions, err = conversionsOr(opts.Conversions, 32); err != nil {
		return r, err
	}
	params, err := s.inForce()
	if err != nil {
		return r, err
	}
	r.Before, r.After = params.Bias(), params.Bias()
	s.say("Measuring at no current")
	found, microvolts, err := s.measureOffset(ctx, opts.Conversions)
	if err != nil {
		return r, err
	}
	bias, err := ds2780.NewBias(-microvolts)
	if err != nil {
		return r, err
	}
	budget := func(points ...point) []certificate.Term {
		return []certificate.Term{
			{Source: "Noise of the gauge", Standard: 1e6 * found.ohms * gaugeScatter(points...)},
			certificate.Limit("Step of CURRENT", 1e6*countVolts/2),
			certificate.Limit("Step of AB", 1e6*countVolts/2),
		}
	}
	notes := relativeNote(params)
	if bias < 0 {
		notes = append(notes, fmt.Sprintf("The gauge ignores a charge under 100 µV, but never AB. So under load the count is now right, and in storage it falls by %.2g mAh a day.",
			-bias.Microvolts()/found.ohms*24/1000))
	}
	r.Result, err = s.adjust(adjustment{
		Certificate: certificate.Certificate{
			Heading: s.heading("offset"), Register: "AB", Unit: "µV", Notes: notes,
			Conditions: fmt.Sprintf("No current at %.1f °C, the mean of %d conversions", found.celsius, opts.Conversions),
			AsFound:    certificate.State{Hex: fmt.Sprintf("%02X", byte(r.Before)), Error: microvolts + r.Before.Microvolts()},
			Tolerance:  cmp.Or(opts.Tolerance, 4), Budget: budget(found),
		},
		newHex: fmt.Sprintf("%02X", byte(bias)),
		edit:   func(p *ds2780.Params) { p.SetBias(bias) },
		prove: func() (float64, []certificate.Term, error) {
			s.say("Measuring again, to prove AB")
			left, microvolts, err := s.measureOffset(ctx, opts.Conversions)
			if err != nil {
				return 0, nil, err
			}
			return microvolts + bias.Microvolts(), budget(found, left), nil
		},
	})
	if r.Verdict == string(certificate.Pass) {
		r.After = bias
	}
	return r, err
}

func (s *Setup) measureOffset(ctx context.Context, conversions int) (p point, microvolts float64, err error) {
	if p, err = s.measure(ctx, 0, 0, conversions); err != nil {
		return p, 0, err
	}
	const remedy = "disconnect whatever draws it. AB was not changed"
	if flowing := mean(p.reference); math.Abs(flowing) > p.referenceLimit()+countVolts/p.ohms {
		return p, 0, fault.Hardwaref("the meter shows %s where no current should flow; %s", amps(flowing), remedy)
	}
	if volts := mean(p.gauge) * p.ohms; math.Abs(volts) > 2*worstOffsetVolts {
		return p, 0, fault.Failedf("the gauge shows %s, which is more than any offset, so a current flows; %s", amps(mean(p.gauge)), remedy)
	}
	return p, 1e6 * mean(p.gauge) * p.ohms, nil
}
