// Package probe reads whichever chips are on a bus, for display.
package probe

import (
	"fmt"
	"slices"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

// Gauges returns every DS2780 on the bus, or only the one with that ROM.
func Gauges(bus periph.Bus, rom periph.Address, opts *ds2780.Opts) ([]*ds2780.Dev, error) {
	roms, err := bus.Search(false)
	if err != nil {
		return nil, err
	}
	roms = slices.DeleteFunc(roms, func(found periph.Address) bool {
		return byte(found) != ds2780.Family || rom != 0 && found != rom
	})
	if len(roms) == 0 {
		gauge, err := ds2780.Find(bus, rom, opts) // which explains what is there instead
		return []*ds2780.Dev{gauge}, err
	}
	gauges := make([]*ds2780.Dev, len(roms))
	for i, found := range roms {
		if gauges[i], err = ds2780.New(bus, found, opts); err != nil {
			return nil, err
		}
	}
	return gauges, nil
}

// Device is one reading of one chip.
type Device struct {
	ROM     periph.Address
	Reading ds2780.Reading
}

// JSON returns the reading's keys. Those that need an unknown sense resistor are null.
func (d Device) JSON() map[string]any {
	r := d.Reading
	keys := map[string]any{
		"rom": onewire.FormatROM(d.ROM), "chip": onewire.ChipName(d.ROM),
		"voltage_v": units.Volts(r.Voltage), "temperature_c": units.Celsius(r.Temperature),
		"rarc_pct": r.RARC, "rsrc_pct": r.RSRC, "as_pct": 100 * r.AgeScalar,
		"flags": r.Status.Names(), "saturated": r.Saturated, "pio": r.PIO,
	}
	for key, value := range map[string]float64{
		"current_ma": units.MilliAmps(r.Current), "average_current_ma": units.MilliAmps(r.AverageCurrent),
		"acr_mah": units.MilliAmpHours(r.ACR), "raac_mah": units.MilliAmpHours(r.RAAC), "rsac_mah": units.MilliAmpHours(r.RSAC),
		"sense_resistor_ohm": units.Ohms(r.SenseResistor),
	} {
		if keys[key] = nil; r.SenseResistor != 0 {
			keys[key] = units.Round(value, 6)
		}
	}
	return keys
}

// String puts the reading on one line.
func (d Device) String() string {
	r := d.Reading
	line := fmt.Sprintf("%s  %.3f V  %.1f °C", onewire.FormatROM(d.ROM), units.Volts(r.Voltage), units.Celsius(r.Temperature))
	if r.SenseResistor == 0 {
		return line + "  no current: RSNSP is 0, so give --cell"
	}
	line += fmt.Sprintf("  %.3f mA  ACR %.1f mAh  %d %%", units.Round(units.MilliAmps(r.Current), 3), units.MilliAmpHours(r.ACR), r.RARC)
	if r.Saturated {
		line += "  (current beyond range)"
	}
	if flags := r.Status &^ ds2780.PORF; flags != 0 {
		line += "  " + flags.String()
	}
	return line
}
