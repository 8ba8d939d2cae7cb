package probe

import (
	"fmt"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// Device is one reading of one chip. It has neither kind of reading if the
// chip's family is not supported, or if it could not be read.
type Device struct {
	ROM     periph.Address
	Gauge   *ds2780.Reading
	Monitor *ds2436.Reading
}

// JSON returns the reading's keys. Those that need an unknown sense resistor are null.
func (d Device) JSON() map[string]any {
	keys := map[string]any{"rom": onewire.FormatROM(d.ROM), "chip": onewire.ChipName(d.ROM)}
	if r := d.Monitor; r != nil {
		keys["voltage_v"], keys["temperature_c"], keys["cycles"] = units.Volts(r.Voltage), units.Celsius(r.Temperature), r.Cycles
	}
	r := d.Gauge
	if r == nil {
		return keys
	}
	keys["voltage_v"], keys["temperature_c"] = units.Volts(r.Voltage), units.Celsius(r.Temperature)
	keys["rarc_pct"], keys["rsrc_pct"], keys["as_pct"] = r.RARC, r.RSRC, 100*r.AgeScalar
	keys["flags"], keys["saturated"], keys["pio"] = r.Status.Names(), r.Saturated, r.PIO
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
	line := onewire.FormatROM(d.ROM) + "  " + onewire.ChipName(d.ROM)
	if r := d.Monitor; r != nil {
		return line + fmt.Sprintf("  %.2f V   %.1f °C  %d cycles", units.Volts(r.Voltage), units.Celsius(r.Temperature), r.Cycles)
	}
	r := d.Gauge
	if r == nil {
		return line + "  not read"
	}
	line += fmt.Sprintf("  %.3f V  %.1f °C", units.Volts(r.Voltage), units.Celsius(r.Temperature))
	if r.SenseResistor == 0 {
		return line + "  no current: RSNSP is 0, so give --cell"
	}
	line += fmt.Sprintf("  %.3f mA  %.1f mAh  %d %%", units.Round(units.MilliAmps(r.Current), 3), units.MilliAmpHours(r.ACR), r.RARC)
	if r.Saturated {
		line += "  (current beyond range)"
	}
	if flags := r.Status &^ ds2780.PORF; flags != 0 {
		line += "  " + flags.String()
	}
	return line
}
