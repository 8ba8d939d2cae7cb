package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/certificate"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/soak"
	"github.com/gaugebench/gaugebench/internal/units"
)

// TempcoOptions adjusts Tempco. The zero value is usable.
type TempcoOptions struct {
	// Temperatures must span 15 °C or more. None means 10 and 40 °C.
	Temperatures []physic.Temperature
	// Current and Conversions are as for Gain.
	Current     physic.ElectricCurrent
	Conversions int
	// Tolerance is in ppm/°C. Zero means 100.
	Tolerance float64
}

// TempcoResult says what Tempco found and did, in ppm/°C.
type TempcoResult struct {
	Result
	Before, After ds2780.Tempco
}

// The chip scales current by 1 + RSTC × (T − 25 °C). That it pivots at 25 °C is unconfirmed.
func compensation(t ds2780.Tempco, celsius float64) float64 { return 1 + t.PPM()*1e-6*(celsius-25) }

// Tempco measures the gain at several temperatures, and sets RSTC to cancel its
// drift. The chamber is left in standby. Calibrate the gain afterwards.
func Tempco(ctx context.Context, s Setup, opts TempcoOptions) (r TempcoResult, err error) {
	notes, err := s.prepareReference(&opts.Current, &opts.Conversions)
	if err == nil {
		err = opts.complete(s)
	}
	if err != nil {
		return r, err
	}
	params, err := s.inForce()
	if err != nil {
		return r, err
	}
	r.Before, r.After = params.Tempco(), params.Tempco()
	defer func() { err = errors.Join(err, s.Instruments.Chamber.Standby(context.WithoutCancel(ctx))) }()

	each := GainOptions{Current: opts.Current, Conversions: opts.Conversions}
	var above25, ratios []float64 // the ratios as they would be with RSTC at 0
	var points []point
	for _, t := range opts.Temperatures {
		if err := s.soak(ctx, t); err != nil {
			return r, err
		}
		zero, loaded, ratio, err := s.measureSlope(ctx, each)
		if err != nil {
			return r, err
		}
		above25, ratios = append(above25, loaded.celsius-25), append(ratios, ratio*compensation(r.Before, loaded.celsius))
		points = append(points, zero, loaded)
	}
	at25, perDegree := stat.LinearRegression(above25, ratios, nil, false)
	ppm, last := 1e6*perDegree/at25, points[len(points)-1]
	span := above25[len(above25)-1] - above25[0]
	tolerance := cmp.Or(opts.Tolerance, 100)
	// RSTC has no sign, and a resistor that hardly drifts may measure a little below zero.
	tempco, err := ds2780.NewTempco(max(ppm, 0))
	if err != nil || ppm < -tolerance {
		return r, fault.Failedf("the sense resistor drifts by %.0f ppm/°C, and RSTC holds 0 to 7778; check its joints, or use another kind. RSTC was not changed", ppm)
	}
	perAmp := 1e6 / span / math.Abs(mean(last.reference))
	budget := []certificate.Term{
		{Source: "Noise of the gauge", Standard: perAmp * 2 * gaugeScatter(points...)},
		{Source: "Scatter of the reference", Standard: perAmp * 2 * last.referenceScatter()},
		certificate.Limit("Step of CURRENT", perAmp*countVolts/last.ohms),
		certificate.Limit("Step of RSTC", ds2780.Tempco(1).PPM()/2),
		certificate.Limit("Temperature span, ± 1 °C", ppm/span),
		// A reference's gain error is the same at each temperature, and cancels. Its last digit does not.
		certificate.Limit("Repeatability of the reference", perAmp*units.Amps(last.accuracy.Floor)/2),
	}
	r.Result, err = s.adjust(adjustment{
		Certificate: certificate.Certificate{
			Heading: s.heading("tempco"), Register: "RSTC", Unit: "ppm/°C", Notes: append(notes, relativeNote(params)...),
			Conditions: fmt.Sprintf("%s at %d temperatures from %.1f to %.1f °C", amps(mean(last.reference)), len(ratios), 25+above25[0], last.celsius),
			AsFound:    certificate.State{Hex: fmt.Sprintf("%02X", byte(r.Before)), Error: ppm - r.Before.PPM()}, Tolerance: tolerance, Budget: budget,
		},
		newHex: fmt.Sprintf("%02X", byte(tempco)),
		edit:   func(p *ds2780.Params) { p.SetTempco(tempco) },
		prove: func() (float64, []certificate.Term, error) {
			_, _, hot, err := s.measureSlope(ctx, each)
			cold := ratios[0] / compensation(tempco, 25+above25[0])
			return 1e6 * (hot/cold - 1) / span, budget, err
		},
	})
	if r.Verdict == string(certificate.Pass) {
		r.After = tempco
	}
	return r, err
}

func (o *TempcoOptions) complete(s Setup) error {
	if s.Instruments.Chamber == nil {
		return fault.Inputf("this needs a [chamber] in the station; with the manual driver, a fridge and a warm place will do")
	}
	if o.Temperatures = slices.Sorted(slices.Values(o.Temperatures)); o.Temperatures == nil {
		o.Temperatures = []physic.Temperature{units.FromCelsius(10), units.FromCelsius(40)}
	}
	coldest, hottest := units.Celsius(o.Temperatures[0]), units.Celsius(o.Temperatures[len(o.Temperatures)-1])
	if hottest-coldest < 15 || coldest < -20 || hottest > hottestCelsius-5 {
		return fault.Inputf("give two or more temperatures between -20 and %d °C that span at least 15 °C", hottestCelsius-5)
	}
	return nil
}

func (s *Setup) soak(ctx context.Context, t physic.Temperature) error {
	s.say("Bringing the pack to %s", units.FormatTemperature(t))
	if err := s.Instruments.Off(); err != nil {
		return err
	}
	if err := s.Instruments.Chamber.Hold(ctx, t); err != nil {
		return err
	}
	for watch := (soak.Watch{Target: units.Celsius(t), Began: s.Clock.Now()}); ; {
		r, err := s.readWithinLimits()
		if err != nil {
			return err
		}
		if settled, err := watch.Settled(s.Clock.Now(), units.Celsius(r.Temperature)); settled || err != nil {
			return err
		}
		if err := s.Clock.Sleep(ctx, 10*time.Second); err != nil {
			return err
		}
	}
}
