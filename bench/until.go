package bench

import (
	"fmt"
	"math"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// ending says why a step is over. The zero value means that it is not.
type ending struct {
	reason   string
	atCutoff bool // the cell is empty
}

// met settles a threshold's direction at its first reading, and applies it.
func met[T ~int | ~int64](t *profiles.Threshold[T], value T) bool {
	if t.Direction == profiles.Crossing {
		if t.Direction = profiles.Falling; value < t.Level {
			t.Direction = profiles.Rising
		}
	}
	return t.Direction == profiles.Falling && value <= t.Level || t.Direction == profiles.Rising && value >= t.Level
}

// ended decides from one observation whether a step is over.
func (r *run) ended(p *progress, o observation) (ending, error) {
	if p.soak != nil {
		return ending{}, r.awaitSoak(p, o)
	}
	if end, err := r.endedByVoltage(p, o); err != nil || end.reason != "" {
		return end, err
	}
	u, elapsed := &p.until, o.at.Sub(p.began)
	if g := o.gauge; g != nil {
		switch flags := g.Status & u.Flags; {
		case flags != 0:
			return ending{"the gauge showed " + flags.String(), flags&ds2780.AEF != 0}, nil
		case met(&u.SOC, g.RARC):
			return ending{reason: fmt.Sprintf("the gauge showed %d %%", g.RARC)}, nil
		case met(&u.Temperature, g.Temperature):
			return ending{reason: "reached " + units.FormatTemperature(u.Temperature.Level)}, nil
		}
	}
	switch amps := math.Abs(o.amps()); {
	case !math.IsNaN(amps) && (o.settled || o.meter != nil || o.output != nil) && met(&u.Current, units.FromAmps(amps)):
		return ending{reason: "reached " + units.FormatCurrent(u.Current.Level)}, nil
	case u.Charge > 0 && math.Abs(r.tally.stepMAh) >= units.MilliAmpHours(u.Charge):
		return ending{reason: fmt.Sprintf("%v had passed", u.Charge)}, nil
	case u.Energy > 0 && math.Abs(r.tally.stepWh) >= units.WattHours(u.Energy):
		return ending{reason: units.FormatEnergy(u.Energy) + " had passed"}, nil
	case u.Time > 0 && elapsed >= u.Time:
		return ending{reason: "time was up"}, nil
	case p.cursor != nil && p.cursor.over(elapsed):
		return ending{reason: "played to its end"}, nil
	}
	return ending{}, r.overdue(p, elapsed)
}

func (r *run) awaitSoak(p *progress, o observation) error {
	if o.gauge == nil {
		return nil
	}
	settled, err := p.soak.Settled(o.at, units.Celsius(o.gauge.Temperature))
	if p.began = o.at; settled {
		p.soak = nil
	}
	return err
}

// endedByVoltage also counts an instrument's own limit, which may act between two samples.
func (r *run) endedByVoltage(p *progress, o observation) (ending, error) {
	volts, goal := o.volts(), &p.until.Voltage
	if math.IsNaN(volts) || !r.watch.voltagesAgree(o) { // a loose lead is for the watch to report
		return ending{}, nil
	}
	p.lowestVolts = min(p.lowestVolts, volts)
	reached := met(goal, units.FromVolts(volts))
	if o.output != nil && o.output.Limited && !reached {
		// How near its end a discharge must have been, since somebody may have pressed the load's button.
		near := 0.3
		if p.cursor != nil {
			near = 0.6
		}
		switch {
		case r.outputs.level.current < 0:
			if reached = goal.Direction == profiles.Falling && p.lowestVolts < units.Volts(goal.Level)+near; !reached {
				return ending{}, fault.Safetyf("the load stopped by itself, with the pack at %.3f V: it met min_voltage, or was switched off", volts)
			}
		case p.Action == profiles.Charge:
			if reached = goal.Direction == profiles.Rising; !reached {
				return ending{}, fault.Safetyf("the charge reached max_voltage (%s) before its end; end it at a voltage, and go on with a hold", units.FormatVoltage(r.Script.Limits.MaxVoltage))
			}
		}
	}
	if !reached {
		return ending{}, nil
	}
	return ending{"reached " + units.FormatVoltage(goal.Level), goal.Direction == profiles.Falling}, nil
}

// overdue is the deadline of a step whose own ends may never come.
func (r *run) overdue(p *progress, elapsed time.Duration) error {
	const day = 24 * time.Hour
	if cell := r.Script.Cell; cell != nil && -r.tally.stepMAh > 2*units.MilliAmpHours(cell.Model.RatedCapacity) {
		return fault.Safetyf("twice the rated capacity has gone into the cell; check the cell, and that the profile is the right one")
	}
	deadline := 365 * day
	if p.Action == profiles.Hold || p.Action == profiles.Rest {
		deadline = day
	}
	if p.until.Time == 0 && elapsed > deadline {
		return fault.Failedf("its end had not come after %s; if it may take longer, give it a time too", units.FormatDuration(deadline))
	}
	return nil
}
