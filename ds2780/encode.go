package ds2780

import (
	"errors"
	"fmt"
	"math"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Encode rounds the model to the nearest values that the chip holds, and warns
// where that costs accuracy. Nothing is wrapped or clamped: the error joins a
// *FieldError for each value that does not fit.
func (m Model) Encode() (ModelBytes, []string, error) {
	e := modelEncoder{model: m, ohms: units.Ohms(m.Scale())}
	e.putVoltages()
	// Every other register is scaled by the resistor, and the curves by FULL40.
	if e.putConductance() {
		e.putCurrents()
		e.put(ratedField, units.MilliAmpHours(m.RatedCapacity))
		if e.put(full40Field, units.MilliAmpHours(m.Curves[hottestPoint].Full)) {
			e.putCurves()
		}
	}
	if e.refusals != nil {
		return ModelBytes{}, nil, fault.As(fault.Input, errors.Join(e.refusals...))
	}
	return e.bytes, modelWarnings(m, e.bytes), nil
}

type modelEncoder struct {
	model    Model
	ohms     float64
	bytes    ModelBytes
	refusals []error
}

func (e *modelEncoder) refuse(field string, point int, cause, remedy string) {
	e.refusals = append(e.refusals, &FieldError{field, point, cause, remedy})
}

// nearestCount rounds to nearest, halves upwards. The nudge is far above float
// error and far below a step, so a half typed in decimal always counts as one.
func nearestCount(x float64) float64 { return math.Floor(x + 0.5 + 1e-9) }

// modelField is a register that holds one positive quantity.
type modelField struct {
	name        string // in Model or CurvePoint
	point       int
	what        string
	register    string
	address     int
	most        float64 // counts
	step        float64 // V or Vh
	unit        string  // any but V is measured across the sense resistor
	withoutThis string  // what a zero would do
}

var (
	ratedField = modelField{"RatedCapacity", 0, "rated capacity", "AC", regRated,
		math.MaxUint16, chargeStep, "mAh", "the gauge could not follow ageing"}
	full40Field = modelField{"Full", hottestPoint, "full charge at 40 °C", "FULL40", regFull40,
		math.MaxUint16, chargeStep, "mAh", "the gauge would have no capacity to count from"}
	fullVoltageField = modelField{"FullVoltage", 0, "full-detect voltage", "VCHG", regFullVoltage,
		math.MaxUint8, thresholdStep, "V", "any small charge would count as full"}
	emptyVoltageField = modelField{"EmptyVoltage", 0, "active-empty voltage", "VAE", regEmptyVoltage,
		math.MaxUint8, thresholdStep, "V", "the gauge would never detect empty"}
	fullCurrentField = modelField{"FullCurrent", 0, "full-detect current", "IMIN", regFullCurrent,
		math.MaxUint8, fullCurrentStep, "mA", "the gauge would never detect full"}
	emptyCurrentField = modelField{"EmptyCurrent", 0, "active-empty current", "IAE", regEmptyCurrent,
		math.MaxUint8, emptyCurrentStep, "mA", "the gauge would learn from any load, however light"}
)

// worth returns one count in the field's unit.
func (f modelField) worth(ohms float64) float64 {
	if f.unit == "V" {
		return f.step
	}
	return f.step / ohms * 1e3
}

func (f modelField) count(b ModelBytes) float64 {
	if f.most > math.MaxUint8 {
		return float64(word(b.from(f.address)))
	}
	return float64(b.from(f.address)[0])
}

// stored returns what the register holds, in the field's unit.
func (f modelField) stored(b ModelBytes, ohms float64) float64 { return f.count(b) * f.worth(ohms) }

func (f modelField) show(x float64) string { return units.Number(x, 6) + " " + f.unit }

// put stores a value given in the field's unit, and reports whether it fits.
func (e *modelEncoder) put(f modelField, value float64) bool {
	worth := f.worth(e.ohms)
	count := nearestCount(value / worth)
	if count < 1 || count > f.most {
		cause, remedy := e.misfit(f, value)
		e.refuse(f.name, f.point, fmt.Sprintf("the %s, %s, %s", f.what, f.show(value), cause), remedy)
		return false
	}
	if f.most > math.MaxUint8 {
		putWord(e.bytes.from(f.address), uint16(count))
	} else {
		e.bytes.from(f.address)[0] = byte(count)
	}
	return true
}

func (e *modelEncoder) misfit(f modelField, value float64) (cause, remedy string) {
	worth := f.worth(e.ohms)
	holds := fmt.Sprintf("%s holds %s to %s", f.register, f.show(worth), f.show(f.most*worth))
	if f.unit != "V" {
		holds += " with " + units.FormatResistance(e.model.SenseResistor)
	}
	// The resistor that would bring the value to the end of the range.
	var resistor float64
	var bound string
	switch {
	case value < 0:
		return "is negative: " + holds, "write it without a sign"
	case value < worth:
		cause = fmt.Sprintf("would be stored as 0, so %s: %s", f.withoutThis, holds)
		resistor, bound = e.ohms*worth/value, "at least"
	default:
		cause = "is too large: " + holds
		resistor, bound = e.ohms*worth*f.most/value, "at most"
	}
	remedy = "check the number and its unit"
	if f.unit != "V" && resistor >= 1.0/math.MaxUint8 && resistor <= 1 {
		remedy += fmt.Sprintf(", or use a sense resistor of %s %s mΩ", bound, units.Number(resistor*1e3, 6))
	}
	return cause, remedy
}

func (e *modelEncoder) putVoltages() {
	full, empty := units.Volts(e.model.FullVoltage), units.Volts(e.model.EmptyVoltage)
	fullFits, emptyFits := e.put(fullVoltageField, full), e.put(emptyVoltageField, empty)
	if fullFits && emptyFits && emptyVoltageField.count(e.bytes) >= fullVoltageField.count(e.bytes) {
		e.refuse(emptyVoltageField.name, 0,
			fmt.Sprintf("the active-empty voltage, %s, is not below the full-detect voltage, %s, by a step of 19.52 mV",
				emptyVoltageField.show(empty), fullVoltageField.show(full)),
			"use the cell's cut-off voltage for empty, and check that the two are not swapped")
	}
}

func (e *modelEncoder) putCurrents() {
	e.put(fullCurrentField, units.MilliAmps(e.model.FullCurrent))
	e.put(emptyCurrentField, units.MilliAmps(e.model.EmptyCurrent))
}

func (e *modelEncoder) putConductance() bool {
	siemens, err := conductanceOf(e.model.SenseResistor)
	if err != nil {
		e.refusals = append(e.refusals, err)
		return false
	}
	e.bytes.from(regConductance)[0] = siemens
	return true
}

// conductanceOf returns RSNSP for a sense resistor.
func conductanceOf(sense physic.ElectricResistance) (byte, error) {
	siemens := nearestCount(1 / units.Ohms(sense))
	if siemens < 1 || siemens > math.MaxUint8 {
		return 0, &FieldError{
			Field:  "SenseResistor",
			cause:  fmt.Sprintf("the sense resistor, %s, does not fit RSNSP, which holds 1 to 255 siemens (3.92 mΩ to 1 Ω)", units.FormatResistance(sense)),
			remedy: "check the number and its unit, or use a resistor in that range",
		}
	}
	return byte(siemens), nil
}
