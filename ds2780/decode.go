package ds2780

import (
	"bytes"
	"errors"
	"fmt"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// String returns the bytes as upper-case hex.
func (b ModelBytes) String() string { return fmt.Sprintf("%X", b[:]) }

// Decode returns the model that the bytes stand for with the given sense
// resistor. A sense of zero takes the resistor from RSNSP, which knows it only
// to the nearest siemens.
//
// A blank block is an error, and so is one whose model Encode would refuse. In
// the second case the model comes with the error, so that it can be shown.
func (b ModelBytes) Decode(sense physic.ElectricResistance) (Model, error) {
	const remedy = "write a cell profile to the pack"
	siemens := b.from(regConductance)[0]
	switch {
	case (b[0] == 0x00 || b[0] == 0xFF) && bytes.Count(b[:], b[:1]) == len(b):
		return Model{}, fault.Failedf("the cell model is blank (every byte is %02X); %s", b[0], remedy)
	case siemens == 0:
		return Model{}, fault.Failedf("the cell model is not valid: RSNSP is 0, which stands for no sense resistor; %s", remedy)
	case sense == 0:
		sense = units.FromOhms(1 / float64(siemens))
	}
	if _, err := conductanceOf(sense); err != nil {
		return Model{}, fault.As(fault.Input, err)
	}
	m := b.model(sense)
	var refused *FieldError
	if _, _, err := m.Encode(); errors.As(err, &refused) {
		return m, fault.Failedf("the cell model is not valid: %s; %s", refused.cause, remedy)
	}
	return m, nil
}

func (b ModelBytes) model(sense physic.ElectricResistance) Model {
	stored := func(f modelField) float64 { return f.stored(b, units.Ohms(sense)) }
	m := Model{
		RatedCapacity: units.FromMilliAmpHours(stored(ratedField)),
		SenseResistor: sense,
		FullVoltage:   units.FromVolts(stored(fullVoltageField)),
		FullCurrent:   units.FromAmps(stored(fullCurrentField) / 1e3),
		EmptyVoltage:  units.FromVolts(stored(emptyVoltageField)),
		EmptyCurrent:  units.FromAmps(stored(emptyCurrentField) / 1e3),
	}
	for _, c := range modelCurves {
		for p := range m.Curves {
			*c.of(&m.Curves[p]) = units.FromMilliAmpHours(c.level(b, p) * curveStep * stored(full40Field))
		}
	}
	return m
}
