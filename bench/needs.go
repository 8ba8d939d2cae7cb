package bench

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// stepsOf yields each step as written, however often it is repeated.
func stepsOf(steps []profiles.Step) iter.Seq[*profiles.Step] {
	return func(yield func(*profiles.Step) bool) {
		for i := range steps {
			if !yield(&steps[i]) {
				return
			}
			for inner := range stepsOf(steps[i].Steps) {
				if !yield(inner) {
					return
				}
			}
		}
	}
}

// currentAt returns the magnitude that a discharge or a charge asks for at a voltage.
func currentAt(step *profiles.Step, v physic.ElectricPotential) physic.ElectricCurrent {
	switch volts := max(0.1, units.Volts(v)); {
	case step.Power > 0:
		return units.FromAmps(units.Watts(step.Power) / volts)
	case step.Resistance > 0:
		return units.FromAmps(volts / units.Ohms(step.Resistance))
	}
	return step.Current
}

// peaksOf returns the most that a step may draw from the pack, and give to it.
func peaksOf(step *profiles.Step, limits profiles.Limits) (drawn, given physic.ElectricCurrent) {
	most := min(limits.MaxCurrent, max(currentAt(step, limits.MinVoltage), currentAt(step, limits.MaxVoltage)))
	switch step.Action {
	case profiles.Discharge:
		return most, 0
	case profiles.Charge, profiles.Hold:
		return 0, most
	}
	for _, s := range step.Pattern.Segments {
		drawn, given = max(drawn, s.Drawn), max(given, -s.Drawn)
	}
	return drawn, given
}

func (r *run) peaks(step *profiles.Step) (drawn, given physic.ElectricCurrent) {
	return peaksOf(step, r.Script.Limits)
}

// Roles returns those of a station's roles that a script uses, out of "load",
// "source", "meter" and "chamber". The error points to each step that needs a
// role which the station lacks.
func Roles(script *profiles.Script, station []string) (used []string, err error) {
	var missing []error
	use := func(step *profiles.Step, choices ...string) {
		i := slices.IndexFunc(choices, func(role string) bool { return slices.Contains(station, role) })
		switch {
		case i >= 0 && !slices.Contains(used, choices[i]):
			used = append(used, choices[i])
		case i < 0 && step != nil:
			missing = append(missing, stepError(script, step, "it needs a %s, and the station has none; give a --station with a [%s]", strings.Join(choices, " or "), choices[0]))
		}
	}
	use(nil, "meter")
	for step := range stepsOf(script.Steps) {
		drawn, given := peaksOf(step, script.Limits)
		if drawn > 0 {
			use(step, "load")
		}
		if given > 0 {
			use(step, "source")
		}
		switch step.Action {
		case profiles.SetChamber, profiles.Soak:
			use(step, "chamber")
		case profiles.CalibrateGain:
			use(step, "load", "source")
		}
	}
	return used, errors.Join(missing...)
}

func stepError(script *profiles.Script, step *profiles.Step, format string, a ...any) error {
	return fault.Inputf("%s:%d: %q: %s", script.Path, step.Line, step.Text, fmt.Sprintf(format, a...))
}

// checkStation holds every step against what the instruments can do.
func (r *run) checkStation() error {
	set := r.Station.Instruments
	var present []string
	for role := range set.All {
		present = append(present, role)
	}
	used, err := Roles(r.Script, present)
	if err != nil {
		return err
	}
	r.manifest.Reference = "gauge"
	for role, i := range set.All {
		if can := i.Abilities(); slices.Contains(used, role) {
			r.manifest.Instruments = append(r.manifest.Instruments, runlog.Instrument{Role: role, Identity: i.Identity()})
			if can.Caution != "" {
				r.warn("Caution, for the %s: %s.", role, can.Caution)
			}
			// The meter is trusted most, and then the load.
			if !can.Manual && role != "chamber" && (role == "meter" || r.manifest.Reference == "gauge") {
				r.manifest.Reference = role
			}
		}
	}
	var problems []error
	for step := range stepsOf(r.Script.Steps) {
		if err := r.checkStep(step); err != nil {
			problems = append(problems, stepError(r.Script, step, "%v", err))
		}
	}
	return errors.Join(problems...)
}

func (r *run) checkStep(step *profiles.Step) error {
	set, limits := r.Station.Instruments, r.Script.Limits
	if step.Action == profiles.Prompt && r.Operator == nil {
		return errors.New("there is nobody to answer it; run from a terminal, or give --yes to go straight on")
	}
	drawn, given := r.peaks(step)
	if r.meter != nil && max(drawn, given) > r.meter.Abilities().MaxCurrent {
		return fmt.Errorf("%s measures up to %s; lower the current, or take the meter out of the circuit and the station", r.meter.Identity(), units.FormatCurrent(r.meter.Abilities().MaxCurrent))
	}
	var slowest instruments.Output
	for out, peak := range map[*instruments.Output]physic.ElectricCurrent{new(instruments.Output(set.Load)): drawn, new(instruments.Output(set.Source)): given} {
		if peak == 0 {
			continue
		}
		can, name := (*out).Abilities(), (*out).Identity()
		least := min(peak, currentAt(step, limits.MinVoltage), currentAt(step, limits.MaxVoltage))
		switch {
		case peak > can.MaxCurrent || peak < can.MinCurrent || least > 0 && least < can.MinCurrent:
			return fmt.Errorf("%s gives %s to %s; change the step or the instrument", name, units.FormatCurrent(can.MinCurrent), units.FormatCurrent(can.MaxCurrent))
		case can.MaxPower > 0 && units.Amps(peak)*units.Volts(limits.MaxVoltage) > units.Watts(can.MaxPower):
			return fmt.Errorf("%s is rated for %s; lower the current", name, units.FormatPower(can.MaxPower))
		case limits.MaxVoltage > can.MaxVoltage:
			return fmt.Errorf("%s is rated for %s, less than max_voltage", name, units.FormatVoltage(can.MaxVoltage))
		case can.Manual && step.Current == 0:
			return errors.New("a manual load or source can only hold one current")
		}
		if slowest == nil || can.Pace > slowest.Abilities().Pace {
			slowest = *out
		}
	}
	if step.Action == profiles.Play {
		r.fitPattern(step, slowest)
	}
	return nil
}
