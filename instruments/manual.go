package instruments

import (
	"context"
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const manualDriver = "manual"

func init() {
	register(driver{name: manualDriver, roles: []string{roleLoad, roleSource, roleMeter, roleChamber}, open: openManual})
}

// manual has the operator do what an instrument would.
type manual struct {
	role     string
	operator Operator
	accuracy Accuracy
	on       bool
	celsius  physic.Temperature
}

func openManual(_ context.Context, p port) (Instrument, error) {
	if p.Operator == nil {
		return nil, fault.Inputf("the manual driver needs somebody at the keyboard")
	}
	m := &manual{role: p.role, operator: p.Operator, accuracy: p.Accuracy}
	if m.accuracy == (Accuracy{}) {
		m.accuracy.Share = 0.005
	}
	return m, nil
}

func (m *manual) Identity() string { return "manual " + m.role }
func (m *manual) Close() error     { return nil }

func (m *manual) Abilities() Abilities {
	a := Abilities{MaxCurrent: 100 * physic.Ampere, MaxVoltage: 100 * physic.Volt, Pace: time.Minute, Manual: true}
	if m.role == roleLoad || m.role == roleSource {
		a.Caution = "it has no cut-off of its own and gaugebench cannot switch it off, so stay at the bench"
	}
	return a
}

func (m *manual) ask(ctx context.Context, format string, a ...any) (string, error) {
	const patience = 15 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	answer, err := m.operator(ctx, fmt.Sprintf(format, a...))
	if err != nil && !errors.Is(err, context.Canceled) {
		return "", fault.Inputf("nobody answered for the %s: %w", m.Identity(), err)
	}
	return answer, err
}

func (m *manual) Sink(ctx context.Context, d Demand) error {
	const usualVolts = 3.8
	m.on = true // from the moment that they are asked
	_, err := m.ask(ctx, "Connect a load that draws about %s, such as a %s Ω resistor rated for %s W. Then press Enter.",
		units.FormatCurrent(d.Current), units.Number(usualVolts/units.Amps(d.Current), 2), units.Number(2*usualVolts*units.Amps(d.Current), 1))
	return err
}

func (m *manual) Supply(ctx context.Context, o Offer) error {
	m.on = true
	_, err := m.ask(ctx, "Set the supply to %s with a limit of %s, and switch it on. Then press Enter.", units.FormatVoltage(o.Voltage), units.FormatCurrent(o.Current))
	return err
}

func (m *manual) Measure(context.Context) (Reading, error) {
	return Reading{}, fault.Inputf("a %s measures nothing", m.Identity())
}

func (m *manual) Off(ctx context.Context) error {
	if !m.on {
		return nil
	}
	_, err := m.ask(ctx, "DISCONNECT THE %s from the pack. Then press Enter.", map[string]string{roleLoad: "LOAD", roleSource: "SUPPLY"}[m.role])
	m.on = err != nil
	return err
}

func (m *manual) Expect(context.Context, physic.ElectricCurrent) (Accuracy, error) {
	return m.accuracy, nil
}

// read asks until the answer is a quantity. One with no unit has the usual one.
func read[T any](ctx context.Context, m *manual, what, unit string, parse func(string) (T, error)) (value T, err error) {
	const tries = 5
	problem := ""
	for range tries {
		var answer string
		if answer, err = m.ask(ctx, "%sWhat %s does the meter show, in %s?", problem, what, unit); err != nil {
			return value, err
		}
		if _, err := units.ParseNumber(answer); err == nil {
			answer += " " + unit
		}
		if value, err = parse(answer); err == nil {
			return value, nil
		}
		problem = err.Error() + ". "
	}
	return value, fault.As(fault.Input, err)
}

// Current returns the reading as typed, whose sign depends on the leads.
func (m *manual) Current(ctx context.Context) (physic.ElectricCurrent, error) {
	return read(ctx, m, "current", "mA", units.ParseCurrent)
}

func (m *manual) Voltage(ctx context.Context) (physic.ElectricPotential, error) {
	return read(ctx, m, "voltage across the cell", "V", units.ParseVoltage)
}

func (m *manual) Hold(ctx context.Context, t physic.Temperature) error {
	m.celsius = t
	_, err := m.ask(ctx, "Put the pack where it is %s. Then press Enter.", units.FormatTemperature(t))
	return err
}

// Temperature takes the operator's word.
func (m *manual) Temperature(context.Context) (physic.Temperature, error) {
	if m.celsius == 0 {
		return 0, fault.Inputf("a manual chamber measures nothing")
	}
	return m.celsius, nil
}

func (m *manual) Standby(context.Context) error { return nil }
