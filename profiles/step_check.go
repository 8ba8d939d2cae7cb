package profiles

import (
	"fmt"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

// checkStep reports a step that goes outside the limits or does not suit the
// cell. It also gives a current to a hold that follows no charge.
func (r *scriptReader) checkStep(p placedStep, l Limits) {
	if p.Action == Hold && p.Current == 0 {
		p.Current = l.MaxCurrent / 100 * 95
	}
	p.checkVoltage(l)
	p.checkCurrent(l)
	if t := max(p.Temperature, p.Until.Temperature.Level); l.MaxTemperature > 0 {
		checkAtMost(p, t, l.MaxTemperature, "max_temperature", units.FormatTemperature)
	}
	if r.cell != nil {
		p.checkCell(r.cell.Model, l)
	}
}

func (p placedStep) refuse(format string, a ...any) {
	p.place.Errorf("%q: %s", p.Text, fmt.Sprintf(format, a...))
}

func (p placedStep) warnTouches(limit string) {
	p.place.Warnf("%q goes right up to %s, so the run may end as a safety stop; leave a margin between the two", p.Text, limit)
}

const changeEither = "change the step, or the limit if the cell allows it"

func checkAtMost[T ~int64](p placedStep, value, limit T, name string, format func(T) string) {
	switch {
	case limit == 0:
	case value > limit:
		p.refuse("%s is above %s, %s; %s", format(value), name, format(limit), changeEither)
	case value == limit:
		p.warnTouches(name)
	}
}

func (p placedStep) checkVoltage(l Limits) {
	switch v := max(p.Voltage, p.Until.Voltage.Level); {
	case v == 0:
	case v < l.MinVoltage:
		p.refuse("%s is below min_voltage, %s; %s", units.FormatVoltage(v), units.FormatVoltage(l.MinVoltage), changeEither)
	case v == l.MinVoltage:
		p.warnTouches("min_voltage")
	default:
		checkAtMost(p, v, l.MaxVoltage, "max_voltage", units.FormatVoltage)
	}
}

// ampsAt returns the magnitude of the current that a step asks for at a voltage.
func (s *Step) ampsAt(volts float64) float64 {
	switch {
	case s.Power > 0:
		return units.Watts(s.Power) / volts
	case s.Resistance > 0:
		return volts / units.Ohms(s.Resistance)
	}
	return units.Amps(s.Current)
}

func (p placedStep) checkCurrent(l Limits) {
	end := p.Until.Current
	switch {
	case p.Action == Hold:
		// Its own current is a charge's, which is checked there.
		if p.Current > 0 && end.Level >= p.Current {
			p.refuse("it gives at most %s, so it would end at once; end it at a smaller current", units.FormatCurrent(p.Current))
		}
		return
	case l.MaxCurrent > 0 && end.Level >= l.MaxCurrent:
		p.refuse("%s is not below max_current, %s; end the step at a smaller current", units.FormatCurrent(end.Level), units.FormatCurrent(l.MaxCurrent))
	case p.Power > 0 || p.Resistance > 0:
		worst := p.worstVoltage(l)
		if amps := p.ampsAt(units.Volts(worst)); worst > 0 && l.MaxCurrent > 0 && amps > units.Amps(l.MaxCurrent) {
			p.refuse("at %s that is %s A, which is above max_current, %s; %s", units.FormatVoltage(worst), units.Number(amps, 3), units.FormatCurrent(l.MaxCurrent), changeEither)
		}
	}
	peak := p.Current
	for _, s := range p.Pattern.Segments {
		peak = max(peak, s.Drawn, -s.Drawn)
	}
	checkAtMost(p, peak, l.MaxCurrent, "max_current", units.FormatCurrent)
}

// worstVoltage is where a power or a resistance takes the most current.
func (s *Step) worstVoltage(l Limits) physic.ElectricPotential {
	switch end := s.Until.Voltage; {
	case s.Power > 0 && end.Direction == Falling, s.Resistance > 0 && end.Direction == Rising:
		return end.Level
	case s.Power > 0:
		return l.MinVoltage
	}
	return l.MaxVoltage
}

func (p placedStep) checkCell(m ds2780.Model, l Limits) {
	const mostAboveFull = 150 * physic.MilliVolt
	volts := units.FormatVoltage
	goal := p.Voltage
	if p.Until.Voltage.Direction == Rising && (p.Action == Charge || p.Action == Play) {
		goal = p.Until.Voltage.Level
	}
	onlyFull, onlyEmpty := p.Until == Until{Flags: ds2780.CHGTF}, p.Until == Until{Flags: ds2780.AEF}
	switch {
	case goal > m.FullVoltage+mostAboveFull:
		p.refuse("%s would overcharge a cell that is full at %s; lower the voltage, or check that the cell profile is the right one", volts(goal), volts(m.FullVoltage))
	case onlyFull && p.Action == Hold && p.Voltage < m.FullVoltage:
		p.refuse("this end can never come, because the full flag needs more than %s; hold a higher voltage, or end on a current", volts(m.FullVoltage))
	case onlyFull && p.Action == Charge && p.Current > m.FullCurrent:
		p.refuse("this end can never come, because the full flag needs less than %s; charge until a voltage, and then hold it until the flag", units.FormatCurrent(m.FullCurrent))
	case onlyEmpty && p.Action == Discharge && m.EmptyVoltage < l.MinVoltage:
		p.refuse("this end can never come, because the flag is set at %s, below min_voltage; %s", volts(m.EmptyVoltage), changeEither)
	}
}
