package calibrate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// Board is a pack to be tested, with no load on it but its own.
type Board struct {
	Bus periph.Bus
	ROM periph.Address // of the gauge; zero takes the only one
	// Model may be left zero. It narrows the limits on current and gain.
	Model ds2780.Model
	Clock clock.Clock // nil is the machine's
}

// Finding is the result of one check of a board.
type Finding struct {
	Name     string `json:"name"`
	Passed   bool   `json:"passed"`
	Measured string `json:"measured"`
	// Suspect names the likely pin or part, for a check that failed.
	Suspect string `json:"suspect,omitempty"`
}

// SelfTest checks a board without writing to it, and returns what it found as
// far as it came. The error is nil only if every check passed.
func SelfTest(b Board) ([]Finding, error) {
	t := selfTest{Board: b}
	if err := t.run(); err != nil {
		return t.findings, err
	}
	var failed []string
	for _, f := range t.findings {
		if !f.Passed {
			failed = append(failed, fmt.Sprintf("%s: %s (%s)", f.Name, f.Measured, f.Suspect))
		}
	}
	if failed != nil {
		return t.findings, fault.Failedf("the board failed its self-test: %s", strings.Join(failed, "; "))
	}
	return t.findings, nil
}

type selfTest struct {
	Board
	findings []Finding
}

func (t *selfTest) check(name string, passed bool, measured, suspect string) {
	if passed {
		suspect = ""
	}
	t.findings = append(t.findings, Finding{name, passed, measured, suspect})
}

func (t *selfTest) run() error {
	roms, err := t.line()
	if err != nil {
		return err
	}
	gauge, err := ds2780.Find(t.Bus, t.ROM, &ds2780.Opts{SenseResistor: t.Model.Scale(), Clock: t.Clock})
	if err != nil {
		t.check("gauge", false, "not found", "the DS2780's DQ, VDD or VSS pin, or the wrong part")
		return err
	}
	memory, err := gauge.Shadow()
	if t.check("EEPROM", err == nil, pick(err == nil, "readable", "not readable"), "the DQ contact, or the DS2780 itself"); err != nil {
		return err
	}
	t.memory(memory)
	reading, err := gauge.Read()
	if err != nil {
		t.check("registers", false, "not readable", "the DQ contact, or the DS2780 itself")
		return err
	}
	t.measurements(reading)

	// With several packs on the bus there is no telling which monitor is this one's.
	family := func(f byte) []periph.Address {
		return slices.DeleteFunc(slices.Clone(roms), func(rom periph.Address) bool { return byte(rom) != f })
	}
	if monitors := family(ds2436.Family); len(monitors) == 1 && len(family(ds2780.Family)) == 1 {
		return t.monitor(monitors[0], reading)
	}
	return nil
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (t *selfTest) line() ([]periph.Address, error) {
	roms, err := t.Bus.Search(false)
	var nobody periph.NoDevicesError
	var short periph.ShortedBusError
	var noise periph.BusError
	switch {
	case errors.As(err, &short) && short.IsShorted():
		t.check("line", false, "shorted", "a bridge from DQ to VSS, a pack put in backwards, or a failed protection diode")
	case errors.As(err, &nobody) && nobody.NoDevices():
		t.check("line", false, "open", "the DQ or PACK- contact, the DQ series resistor, or no supply at VDD")
	case errors.As(err, &noise) && noise.BusError():
		t.check("line", true, "a chip answers", "")
		t.check("ROM", false, "no ROM with a good CRC", "a poor DQ joint, a weak pull-up, or too much capacitance on DQ")
	case err != nil:
		t.check("adapter", false, "does not work", "the adapter or its cable, not the board")
	default:
		names := make([]string, len(roms))
		for i, rom := range roms {
			names[i] = onewire.ChipName(rom) + " " + onewire.FormatROM(rom)
		}
		t.check("line", true, "a chip answers", "")
		t.check("ROM", true, strings.Join(names, ", "), "") // a search returns only those with a good CRC
	}
	return roms, fault.As(fault.Hardware, err)
}

func (t *selfTest) memory(m ds2780.Memory) {
	relative := eeprom.Relative(m.Params) != ""
	t.check("part", !relative, pick(relative, "looks like a DS2784 or DS2788", "DS2780"), "the wrong part was fitted")
	// A lock is the maker's choice. It is a fault only where it keeps the right model out.
	wanted, _, err := t.Model.Encode()
	_, blank := m.Params.Model().Decode(0)
	barred := m.ParamsLocked && (blank != nil || err == nil && wanted != m.Params.Model())
	t.check("locks", !barred, fmt.Sprintf("user block %s, parameters %s", pick(m.UserLocked, "locked", "open"), pick(m.ParamsLocked, "locked", "open")),
		"the DS2780 was locked without this cell's model, and must be replaced")

	// A board that awaits calibration has the factory's gain. One calibrated for
	// match_rsnsp may be far from it, which only its profile can tell.
	gain, factory := m.Params.Gain(), m.Params.FactoryGain()
	sound := gain == factory || eeprom.GainDoubt(t.Model, m.Params) == ""
	t.check("gain", sound, fmt.Sprintf("%v, factory %v", gain, factory),
		"RSGAIN was overwritten, or calibrated with the wrong sense resistor"+pick(t.Model.SenseResistor == 0, "; give --cell if the profile has match_rsnsp", ""))
}

func (t *selfTest) measurements(r ds2780.Reading) {
	volts, celsius := units.Volts(r.Voltage), units.Celsius(r.Temperature)
	t.check("voltage", volts >= 2.5 && volts <= 4.5, fmt.Sprintf("%.3f V", volts),
		pick(volts < 1, "the VIN pin or its resistor is open", "the cell is flat or overcharged, or VIN has a poor joint"))
	t.check("temperature", celsius >= -20 && celsius <= 60, fmt.Sprintf("%.1f °C", celsius), "a hot part near the DS2780, or the chip itself")

	// An open sense pin floats to an end of the range.
	most := 40 * physic.MilliVolt
	if t.Model.SenseResistor != 0 {
		most = min(most, units.FromVolts(units.MilliAmpHours(t.Model.RatedCapacity)/1e3*units.Ohms(t.Model.Scale())))
	}
	measured := units.FormatVoltage(r.SenseVoltage) + " across the sense resistor"
	if r.SenseResistor != 0 {
		measured = fmt.Sprintf("%.3f mA", units.Round(units.MilliAmps(r.Current), 3))
	}
	t.check("current", max(r.SenseVoltage, -r.SenseVoltage) <= most, measured,
		pick(r.Saturated, "the SNS pin or the sense resistor is open", "a short across the pack, a load left on, or too large a sense resistor"))
}

// monitor sets the DS2436 against the gauge, as both see the same cell.
func (t *selfTest) monitor(rom periph.Address, gauge ds2780.Reading) error {
	dev, err := ds2436.New(t.Bus, rom, &ds2436.Opts{Clock: t.Clock})
	if err != nil {
		return err
	}
	r, err := dev.Read()
	if err != nil {
		t.check("DS2436", false, "not readable", "the DS2436's DQ or VDD pin")
		return err
	}
	volts, celsius := units.Volts(r.Voltage), units.Celsius(r.Temperature)
	t.check("DS2436 voltage", math.Abs(volts-units.Volts(gauge.Voltage)) <= 0.15, fmt.Sprintf("%.2f V", volts), "it differs from the gauge's: the DS2436's VDD pin, or the DS2780's VIN")
	t.check("DS2436 temperature", math.Abs(celsius-units.Celsius(gauge.Temperature)) <= 8, fmt.Sprintf("%.1f °C", celsius), "it differs from the gauge's: a hot part near one of the chips")
	return nil
}
