package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// What can force and measure the reference current.
const (
	calByStation  = "the station's instruments"
	calByHandheld = "the station's load and a handheld meter"
	calByResistor = "a resistor and a handheld meter"
)

// calSettings is what the user chose for a procedure.
type calSettings struct {
	reference    string
	accuracy     instruments.Accuracy // of the handheld meter
	current      physic.ElectricCurrent
	temperatures []physic.Temperature
	conversions  int
	tolerance    float64
}

func (o calSettings) handheld() bool {
	return o.reference == calByHandheld || o.reference == calByResistor
}

// calField is a field that can put its value into the settings.
type calField struct {
	*field
	handheldOnly bool
	read         func(o *calSettings, typed string) error
}

// calReferences lists the references that a station allows, the best first.
func calReferences(roles []string) []string {
	switch {
	case !slices.Contains(roles, "load") && !slices.Contains(roles, "source"):
		return []string{calByResistor}
	case !slices.Contains(roles, "meter"):
		return []string{calByHandheld, calByStation, calByResistor}
	}
	return []string{calByStation, calByHandheld, calByResistor}
}

func calFields(p *calProcedure, references []string) (fields []calField) {
	add := func(handheldOnly bool, f field, read func(*calSettings, string) error) {
		fields = append(fields, calField{&f, handheldOnly, read})
	}
	if p.forces {
		add(false, field{label: "Reference", value: references[0], choices: references, fixed: true, help: "With a handheld meter, you are asked what it shows."},
			func(o *calSettings, s string) error { o.reference = s; return nil })
		add(true, field{label: "Meter's accuracy", value: "0.5 %", help: "The share of the reading, from the meter's manual."},
			func(o *calSettings, s string) error {
				percent, err := calPercent(s)
				o.accuracy.Share = percent / 100
				return err
			})
		add(true, field{label: "Meter's digits", value: "0.02 mA", help: "The manual's \"+ 2 digits\", as a current on the range that you use."},
			func(o *calSettings, s string) (err error) {
				o.accuracy.Floor, err = calPositive(units.ParseCurrent(s))
				return err
			})
		add(false, field{label: "Current", value: "auto", help: "Such as 30 mA. Auto is C/2, kept within the gauge's range."},
			func(o *calSettings, s string) (err error) {
				if s != "" && !strings.EqualFold(s, "auto") {
					o.current, err = calPositive(units.ParseCurrent(s))
				}
				return err
			})
	}
	if p.heats {
		add(false, field{label: "At °C", value: "10 40", help: "Two temperatures or more, with spaces between them, spanning 15 °C or more."}, (*calSettings).readTemperatures)
	}
	if p.adjust != nil {
		add(false, field{label: "Conversions", value: p.conversions, help: "How many 3.5 s readings are averaged at each point. More is slower, and surer."},
			func(o *calSettings, s string) (err error) {
				if o.conversions, err = calPositive(strconv.Atoi(s)); err != nil {
					return fault.Inputf("%q is not a count; write it like %s", s, p.conversions)
				}
				return nil
			})
		add(false, field{label: "Tolerance", value: p.tolerance, help: "The error and its uncertainty together must be within this."},
			func(o *calSettings, s string) (err error) {
				o.tolerance, err = p.parseTolerance(s)
				return err
			})
	}
	return fields
}

// calRead returns the settings, the fields that apply, and the first mistake in them.
func calRead(fields []calField) (o calSettings, shown []*field, mistake error) {
	for _, f := range fields {
		if f.handheldOnly && !o.handheld() {
			continue
		}
		shown = append(shown, f.field)
		if err := f.read(&o, f.value); err != nil && mistake == nil {
			mistake = fmt.Errorf("%s: %w", f.label, err)
		}
	}
	return o, shown, mistake
}

func (o *calSettings) readTemperatures(typed string) error {
	for _, word := range strings.Fields(strings.NewReplacer(";", " ", ", ", " ", "°", "", "C", "").Replace(typed)) {
		t, err := units.ParseTemperature(word + " °C")
		if err != nil {
			return err
		}
		o.temperatures = append(o.temperatures, t)
	}
	if len(o.temperatures) < 2 {
		return fault.Inputf("give two temperatures or more, like 10 40")
	}
	return nil
}

// calPositive refuses zero too, which the procedures would take for their default.
func calPositive[T ~int | ~int64 | ~float64](value T, err error) (T, error) {
	if err == nil && value <= 0 {
		err = fault.Inputf("it must be more than zero")
	}
	return value, err
}

func calPercent(s string) (float64, error) { return calPositive(units.ParsePercent(s)) }

func calPPM(s string) (float64, error) {
	number, _, _ := strings.Cut(s, "ppm")
	return calPositive(units.ParseNumber(strings.TrimSpace(number)))
}

func calMicrovolts(s string) (float64, error) {
	v, err := calPositive(units.ParseVoltage(s))
	return 1e6 * units.Volts(v), err
}
