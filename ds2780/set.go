package ds2780

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// poke writes a register and reads until done agrees. These registers live in
// RAM, so repeating a write costs nothing.
func (d *Dev) poke(name string, addr byte, data []byte, done func(*results) bool) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for range attempts {
		if err := d.send(cmdWrite, addr, data...); err != nil {
			return d.chip.Wrap(err)
		}
		if r, err := d.readResults(); err != nil || done(&r) {
			return d.chip.Wrap(err)
		}
	}
	return d.chip.Wrap(fault.Hardwaref("%s does not take its new value; check the contacts", name))
}

// SetACR sets the charge count, which ends any learn cycle. The chip is not
// known to keep the value through a loss of power until RARC has moved by 4 %.
func (d *Dev) SetACR(charge Charge) error {
	r, err := d.Read()
	if err != nil {
		return err
	}
	if r.SenseResistor == 0 {
		return d.chip.Wrap(fault.Inputf("the sense resistor is unknown, so a charge cannot be converted; give --cell, or program the gauge first"))
	}
	step := chargeStep / units.Ohms(r.SenseResistor) * 1e3
	count := math.Round(units.MilliAmpHours(charge) / step)
	if count < 0 || count > math.MaxUint16 {
		return fault.Inputf("%v does not fit ACR, which holds 0 to %v with this sense resistor", charge, units.FromMilliAmpHours(step*math.MaxUint16))
	}
	return d.setCount(uint16(count))
}

// setCount can compare exactly, because the chip does not count the conversion
// that follows a write.
func (d *Dev) setCount(count uint16) error {
	data := make([]byte, 2)
	putWord(data, count)
	return d.poke("ACR", regACR, data, func(r *results) bool { return word(r[regACR:]) == count })
}

// SetSOC sets the charge count so that RARC shows a percentage at the present
// temperature. See SetACR.
func (d *Dev) SetSOC(percent float64) error {
	if !(percent >= 0 && percent <= 100) {
		return fault.Inputf("a state of charge of %g %% is outside 0 to 100 %%", percent)
	}
	m, err := d.Shadow()
	if err != nil {
		return err
	}
	bytes := m.Params.Model()
	model, err := bytes.Decode(0)
	if err != nil {
		return d.chip.Wrap(fault.Failedf("it holds no valid cell model, so a percentage means nothing to it; write a cell profile first"))
	}
	r, err := d.Read()
	if err != nil {
		return err
	}
	// From the block, since the alignment of FULL and AE is unconfirmed.
	degrees := min(math.Floor(units.Celsius(r.Temperature)), float64(hottestPoint*segmentDegrees))
	segment := min(max(0, int(degrees)/segmentDegrees), hottestPoint-1)
	cold, warm, along := model.Curves[segment], model.Curves[segment+1], degrees/segmentDegrees-float64(segment)
	full := r.AgeScalar * (float64(cold.Full) + along*float64(warm.Full-cold.Full))
	empty := float64(cold.ActiveEmpty) + along*float64(warm.ActiveEmpty-cold.ActiveEmpty)
	share := (empty + (full-empty)*percent/100) / float64(model.Curves[hottestPoint].Full)
	return d.setCount(uint16(min(math.MaxUint16, math.Ceil(share*full40Field.count(bytes)))))
}

// SetAgeScalar sets AS, the share of its new capacity that the cell still has.
// It is kept as ACR is.
func (d *Dev) SetAgeScalar(share float64) error {
	const least, most = 0x3F, 0x80
	steps := math.Round(share / ageStep)
	if !(steps >= least && steps <= most) {
		return fault.Inputf("%.4g %% does not fit AS, which holds 49.2 to 100 %%", 100*share)
	}
	return d.poke("AS", regAge, []byte{byte(steps)}, func(r *results) bool { return r[regAge] == byte(steps) })
}

// ClearFlags clears PORF and UVF. The chip alone controls the others, and it
// sets UVF again while the voltage is low.
func (d *Dev) ClearFlags() error {
	r, err := d.Read()
	if err != nil {
		return err
	}
	return d.poke("STATUS", regStatus, []byte{byte(r.Status &^ (PORF | UVF))}, func(r *results) bool { return Status(r[regStatus])&PORF == 0 })
}

// SetPIO releases the open-drain PIO pin, or pulls it low. A released pin shows
// whatever the board holds it at.
func (d *Dev) SetPIO(released bool) error {
	if released {
		return d.poke("PIO", regSpecial, []byte{1}, func(*results) bool { return true })
	}
	return d.poke("PIO", regSpecial, []byte{0}, func(r *results) bool { return r[regSpecial]&1 == 0 })
}
