package bench

import (
	"math"
	"slices"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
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

	// strikes is how many readings in a row must be at odds. They come a second apart.
	strikes = 3
)

// watch holds every reading against the limits, and against the others. It
// knows nothing of steps: only what the outputs were told to do.
type watch struct {
	limits profiles.Limits
	ohms   float64 // of the sense resistor
	// foreign says that the user's own device may draw current at any time.
	foreign bool

	heard  [3]time.Time // when the gauge, the output and the meter last answered
	atOdds int
}

func (r *run) newWatch() watch {
	now := r.clock.Now()
	return watch{limits: r.Script.Limits, ohms: units.Ohms(r.first.SenseResistor), foreign: r.has(profiles.Observe), heard: [3]time.Time{now, now, now}}
}

// check returns an error if the run must end. switchingOff says that the load
// is about to go off anyway.
func (w *watch) check(o observation, now time.Time, asked level, switchingOff bool) error {
	draining := (asked.current < 0 || w.foreign) && !switchingOff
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
	if err := w.compare(o, asked); err == nil {
		w.atOdds = 0
	} else if w.atOdds++; w.atOdds >= strikes {
		return err
	}
	for source, err := range [...]error{o.gaugeErr, o.outputErr, o.meterErr} {
		if err == nil {
			w.heard[source] = o.at
		} else if err := w.stale(now, source, err); err != nil {
			return err
		}
	}
	return nil
}

func (w *watch) doubts() bool { return w.atOdds > 0 }

func (w *watch) stale(now time.Time, source int, cause error) error {
	if silent := now.Sub(w.heard[source]); silent >= staleAfter {
		return fault.Hardwaref("no reading for %s: %w", units.FormatDuration(silent.Round(time.Second)), cause)
	}
	return nil
}

func (w *watch) electrical(who string, v physic.ElectricPotential, i physic.ElectricCurrent, draining bool) error {
	lowest, remedy := w.limits.MinVoltage, ""
	if !draining {
		lowest -= deepDischarge
	}
	if w.foreign {
		remedy = ". DISCONNECT YOUR DEVICE: gaugebench cannot switch it off"
	}
	switch {
	case w.limits.MinVoltage != 0 && v < lowest:
		return fault.Safetyf("%s reads %s, below min_voltage (%s)%s", who, units.FormatVoltage(v), units.FormatVoltage(w.limits.MinVoltage), remedy)
	case w.limits.MaxVoltage != 0 && v > w.limits.MaxVoltage+voltageMargin:
		return fault.Safetyf("%s reads %s, above max_voltage (%s)%s", who, units.FormatVoltage(v), units.FormatVoltage(w.limits.MaxVoltage), remedy)
	}
	return w.current(who, i)
}

func (w *watch) current(who string, i physic.ElectricCurrent) error {
	if limit := w.limits.MaxCurrent; limit != 0 && float64(magnitude(i)) > float64(limit)*currentMargin {
		return fault.Safetyf("%s reads %s, above max_current (%s)", who, units.FormatCurrent(magnitude(i)), units.FormatCurrent(limit))
	}
	return nil
}

// voltagesAgree allows for what the leads, the sense resistor and a meter's shunt drop.
func (w *watch) voltagesAgree(o observation) bool {
	if o.gauge == nil || o.output == nil {
		return true
	}
	const slack, leadOhms, meterOhms, meterVolts = 0.25, 0.15, 6, 0.7
	amps := math.Abs(units.Amps(o.output.Current))
	drop := amps * (w.ohms + leadOhms)
	if o.meter != nil {
		drop += min(meterVolts, amps*meterOhms)
	}
	return math.Abs(units.Volts(o.gauge.Voltage-o.output.Voltage)) <= slack+drop
}

// compare sets the readings against each other, and against what was asked for.
func (w *watch) compare(o observation, asked level) error {
	if !w.voltagesAgree(o) {
		return fault.Safetyf("the gauge reads %s and the instrument %s; check that both are on the same pack, and the leads",
			units.FormatVoltage(o.gauge.Voltage), units.FormatVoltage(o.output.Voltage))
	}
	// An uncalibrated gauge may be a tenth off, and more with match_rsnsp.
	const share, offsetVolts = 0.2, 50e-6
	var first *witness
	for _, this := range o.witnesses(units.FromAmps(offsetVolts / w.ohms)) {
		switch beyond := magnitude(this.current) - this.floor; {
		case w.foreign && asked.current == 0:
		case asked.current == 0 && w.limits.MaxCurrent > 0 && beyond > w.limits.MaxCurrent/10:
			return fault.Safetyf("%s reads %s while the outputs are off; DISCONNECT THE PACK, and look for a load that is still on", this.who, units.FormatCurrent(this.current))
		case asked.current != 0 && this.current > 0 != (asked.current > 0) && beyond > magnitude(asked.current)/10:
			return fault.Safetyf("the current flows the wrong way: %s reads %s where %s was asked for; check which way round the leads are",
				this.who, units.FormatCurrent(this.current), units.FormatCurrent(asked.current))
		}
		if first == nil {
			first = &this
			continue
		}
		larger := max(magnitude(first.current), magnitude(this.current), w.limits.MaxCurrent/10)
		steady := !w.foreign || asked.current != 0
		if steady && magnitude(first.current-this.current) > physic.ElectricCurrent(share*float64(larger))+first.floor+this.floor {
			return fault.Safetyf("%s reads %s and %s %s; check the sense resistor in the profile, and that nothing else is connected to the pack",
				first.who, units.FormatCurrent(first.current), this.who, units.FormatCurrent(this.current))
		}
	}
	return nil
}

// lookForStrangers stops the run if a chip has joined the bus: the limits may
// be another pack's. It searches when the gauge is silent, and now and then.
func (r *run) lookForStrangers(o observation, p *progress) error {
	const every = time.Minute
	due := o.at.Sub(r.searched) >= every && (p.cursor == nil || p.began.Add(p.cursor.end).Sub(o.at) > sampleInterval)
	if !due && o.gaugeErr == nil {
		return nil
	}
	r.searched = o.at
	roms, _ := r.Station.Bus.Search(false) // a lasting fault shows as stale readings
	if i := slices.IndexFunc(roms, func(rom periph.Address) bool { return !slices.Contains(r.roms, rom) }); i >= 0 {
		return fault.Safetyf("another chip, %s %s, has appeared on the bus; was the pack changed?", onewire.ChipName(roms[i]), onewire.FormatROM(roms[i]))
	}
	return nil
}
