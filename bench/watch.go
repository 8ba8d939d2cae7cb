package bench

import (
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

const (
	// staleAfter is how long a run goes on without a reading.
	staleAfter = 6 * time.Second

	// A step may run right at a limit, so each has room for measuring error.
	voltageMargin = 20 * physic.MilliVolt
	currentMargin = 1.10
	// A cell this far below its minimum is not resting after a discharge: it is damaged.
	deepDischarge = 300 * physic.MilliVolt
)

// watch holds every reading against the limits. It knows nothing of steps.
type watch struct {
	limits profiles.Limits
	// When the gauge, the output and the meter last answered.
	heard [3]time.Time
}

func newWatch(limits profiles.Limits, now time.Time) watch {
	return watch{limits: limits, heard: [3]time.Time{now, now, now}}
}

// check returns a safety stop if the run must end. draining says that a load
// is on and is meant to stay on.
func (w *watch) check(o observation, now time.Time, draining bool) error {
	if g := o.gauge; g != nil {
		if limit := w.limits.MaxTemperature; limit != 0 && g.Temperature > limit {
			return fault.Safetyf("the pack is at %s, above max_temperature (%s)", units.FormatTemperature(g.Temperature), units.FormatTemperature(limit))
		}
		if err := w.electrical("the gauge", g.Voltage, g.Current, draining); err != nil {
			return err
		}
	}
	if o.output != nil {
		if err := w.electrical("the instrument", o.output.Voltage, o.output.Current, draining); err != nil {
			return err
		}
	}
	if o.meter != nil {
		if err := w.current("the meter", *o.meter); err != nil {
			return err
		}
	}
	for i, err := range [...]error{o.gaugeErr, o.outputErr, o.meterErr} {
		if err == nil {
			w.heard[i] = o.at
		} else if silent := now.Sub(w.heard[i]); silent >= staleAfter {
			return fault.Hardwaref("no reading for %s: %w", units.FormatDuration(silent.Round(time.Second)), err)
		}
	}
	return nil
}

func (w *watch) electrical(who string, v physic.ElectricPotential, i physic.ElectricCurrent, draining bool) error {
	lowest := w.limits.MinVoltage
	if !draining {
		lowest -= deepDischarge
	}
	switch {
	case w.limits.MinVoltage != 0 && v < lowest:
		return fault.Safetyf("%s reads %s, below min_voltage (%s)", who, units.FormatVoltage(v), units.FormatVoltage(w.limits.MinVoltage))
	case w.limits.MaxVoltage != 0 && v > w.limits.MaxVoltage+voltageMargin:
		return fault.Safetyf("%s reads %s, above max_voltage (%s)", who, units.FormatVoltage(v), units.FormatVoltage(w.limits.MaxVoltage))
	}
	return w.current(who, i)
}

func (w *watch) current(who string, i physic.ElectricCurrent) error {
	if limit := w.limits.MaxCurrent; limit != 0 && float64(max(i, -i)) > float64(limit)*currentMargin {
		return fault.Safetyf("%s reads %s, above max_current (%s)", who, units.FormatCurrent(max(i, -i)), units.FormatCurrent(limit))
	}
	return nil
}
