package manage

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
)

// discarded is how many conversions pass before the device and the gauge have settled.
func (v *Survey) discarded() int {
	return int((v.Settle + 2*ds2780.ConversionTime - 1) / ds2780.ConversionTime)
}

// measure applies a state, and takes the mean again for as long as it drifts, within reason.
func (v *Survey) measure(ctx context.Context, devices []Applier, order Order) (m Measurement, err error) {
	const mostTries = 4
	if _, err := v.read(); err != nil { // a flat pack gets no further load
		return m, err
	}
	for _, device := range devices {
		if err := device.Apply(ctx, order); fault.KindOf(err) == fault.Input {
			return m, err
		} else if err != nil {
			return m, stateError{err}
		}
	}
	if _, _, err := v.watch(ctx, v.discarded()); err != nil {
		return m, err
	}
	for try := 0; try < mostTries && !m.Settled; try++ {
		milliAmps, saturated, err := v.watch(ctx, v.readings)
		if err != nil {
			return m, err
		}
		if saturated {
			return Measurement{}, stateError{errors.New("the current is beyond the gauge's range; it needs a smaller sense resistor")}
		}
		mean, spread := stat.MeanStdDev(milliAmps, nil)
		m = Measurement{Mean: units.Round(mean, 4), Spread: units.Round(spread, 4), Settled: steady(milliAmps)}
	}
	if m.Mean <= 0 {
		return Measurement{}, stateError{errors.New("the gauge sees no current drawn; connect the device, and no charger")}
	}
	return m, nil
}

// steady reports whether the two halves of some readings agree, within 1 % or
// what their scatter explains. Scatter is taken from step to step, so that a drift is none.
func steady(milliAmps []float64) bool {
	n, squares := len(milliAmps), 0.0
	for i := 1; i < n; i++ {
		step := milliAmps[i] - milliAmps[i-1]
		squares += step * step
	}
	first, second := stat.Mean(milliAmps[:n/2], nil), stat.Mean(milliAmps[n/2:], nil)
	scatter := math.Sqrt(squares / float64(2*(n-1)))
	return math.Abs(first-second) <= max(0.01*math.Abs(second), 4*scatter/math.Sqrt(float64(n)))
}

// watch returns the current drawn in each of the next n conversions.
func (v *Survey) watch(ctx context.Context, n int) (milliAmps []float64, saturated bool, err error) {
	for range n {
		if err := v.station.Clock.Sleep(ctx, ds2780.ConversionTime); err != nil {
			return nil, false, err
		}
		r, err := v.read()
		if err != nil {
			return nil, false, err
		}
		milliAmps, saturated = append(milliAmps, -units.MilliAmps(r.Current)), saturated || r.Saturated
	}
	return milliAmps, saturated, nil
}

// read holds a reading against the pack's limits.
func (v *Survey) read() (ds2780.Reading, error) {
	const hottest = 45
	r, err := v.gauge.Read()
	switch {
	case err != nil:
	case r.SenseResistor == 0:
		err = fault.Inputf("the gauge does not know its sense resistor; give --cell")
	case units.Volts(r.Voltage) <= v.Cutoff:
		err = fault.Safetyf("the pack is down to %s; charge it", units.FormatVoltage(r.Voltage))
	case units.Celsius(r.Temperature) > hottest:
		err = fault.Safetyf("the pack is at %s; let it cool", units.FormatTemperature(r.Temperature))
	}
	return r, err
}

// ByHand has the operator set each state.
type ByHand struct{ Ask instruments.Operator }

// Attach implements Applier.
func (ByHand) Attach(*station.Station) error { return nil }

// Apply implements Applier. The wait is short, since the pack is not read meanwhile.
func (h ByHand) Apply(ctx context.Context, o Order) error {
	const patience = 5 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if _, err := h.Ask(ctx, fmt.Sprintf("Set the device to %s. Then press Enter.", Entry{State: o.state()}.Words())); err != nil {
		return fault.Inputf("nobody said that the device was set; answer within %s, or give --command", units.FormatDuration(patience))
	}
	return nil
}

// Takes implements Applier. The device is set by the time of the answer.
func (ByHand) Takes() time.Duration { return 0 }

// Release implements Applier.
func (ByHand) Release() string { return new(Command).Release() }
