package instruments_test

import (
	"math"
	"strings"
	"testing"
	"unicode"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/units"
)

// fuzzDriver opens and uses a driver on its emulator, with reply in the place
// of count answers from the first-th on. It may fail, but only as the bench.
func fuzzDriver(t *testing.T, driver string, first, count int, reply string) {
	d, answers := newSupplyDesk(t, driver), 0
	d.edit = func(_, honest string) string {
		if answers++; answers > first && answers <= first+count {
			return reply
		}
		return honest
	}
	c := &instruments.Config{Driver: driver, Address: link.Publish(driver, d.peer, d.clock)}
	var station instruments.Station
	for role, slot := range map[string]**instruments.Config{"load": &station.Load, "source": &station.Source, "meter": &station.Meter, "chamber": &station.Chamber} {
		if c.Check(role) == nil {
			*slot = c
		}
	}
	worked := func(err error) bool {
		if kind := fault.KindOf(err); kind == fault.Failed || kind == fault.Interrupted {
			t.Errorf("an instrument's fault has the exit status %d: %v", kind, err)
		}
		return err == nil
	}
	set, err := instruments.Open(t.Context(), station, instruments.Options{Clock: d.clock})
	if !worked(err) {
		return
	}
	for _, i := range set.All {
		if strings.ContainsFunc(i.Identity(), unicode.IsControl) {
			t.Errorf("the identity %q is not plain text", i.Identity())
		}
	}
	for _, x := range fuzzReadings(t, set, worked) {
		if math.Abs(x) > 1e6 {
			t.Errorf("%g passed for a reading", x)
		}
	}
	if d.edit = nil; worked(set.Off()) && d.On() {
		t.Error("it is on, and was reported off")
	}
}

// fuzzReadings uses each role once, and returns the numbers that came of it.
func fuzzReadings(t *testing.T, set instruments.Set, worked func(error) bool) (numbers []float64) {
	ctx := t.Context()
	measure := func(out instruments.Output) {
		if r, err := out.Measure(ctx); worked(err) {
			numbers = append(numbers, units.Volts(r.Voltage), units.Amps(r.Current))
		}
	}
	if set.Load != nil && worked(set.Load.Sink(ctx, instruments.Demand{Current: 500 * physic.MilliAmpere, Cutoff: 3 * physic.Volt})) {
		measure(set.Load)
	}
	if set.Source != nil && worked(set.Source.Supply(ctx, supplyCharge)) {
		measure(set.Source)
	}
	if set.Meter != nil {
		if _, err := set.Meter.Expect(ctx, physic.Ampere); worked(err) {
			if current, err := set.Meter.Current(ctx); worked(err) {
				numbers = append(numbers, units.Amps(current))
			}
		}
	}
	if set.Chamber != nil && worked(set.Chamber.Hold(ctx, chamberAt(40))) {
		if air, err := set.Chamber.Temperature(ctx); worked(err) {
			numbers = append(numbers, air.Celsius())
		}
	}
	return numbers
}

// emulatedDrivers leaves out the emulators of a driver's further models.
func emulatedDrivers() (names []string) {
	for _, family := range instrsim.Families() {
		for _, role := range []string{"load", "source", "meter", "chamber"} {
			if (instruments.Config{Driver: family, Address: "any"}).Check(role) == nil {
				names = append(names, family)
				break
			}
		}
	}
	return names
}

func FuzzIdentity(f *testing.F) {
	for _, seed := range []string{
		"KEITHLEY INSTRUMENTS,MODEL 2450,1,1.7\n", "B&K Precision, 8614\x1b[2J, 1\n", "B&K Precision, 8614, \x1b[2J\n", "ITECH Ltd, IT8513C+, 1, 1\n", "RIGOL,DP831A\n",
		"Siglent,SPD1168X\n", "Rigol,DM3058E\n", "KORAD KD6003P V2.0\x01", "\"Watlow Electric\"\n", ",\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, identity string) {
		for _, driver := range emulatedDrivers() {
			fuzzDriver(t, driver, 0, 2, identity)
		}
	})
}

func FuzzSCPIDriverReplies(f *testing.F) {
	drivers := emulatedDrivers()
	for n := range drivers {
		for at, seed := range []string{"1e30\n", "0\n", "0x14\n", "\"CURR +1.0E+00,+1.0E-06\"\n", "4.0,1e12;1\n", "-113,\"Undefined header\"\n"} {
			f.Add(uint8(n), uint8(2+3*at), seed)
		}
	}
	f.Fuzz(func(t *testing.T, driver, at uint8, reply string) {
		fuzzDriver(t, drivers[int(driver)%len(drivers)], int(at%64), 1, reply)
	})
}

func FuzzKoradReplies(f *testing.F) {
	for at, seed := range []string{"KORADKA3005PV2.0\xbc", "\x41", "04.20", "0.500K", "", "\xff", "4.2", "99999", "1.e99", "-1.00"} {
		f.Add(uint8(at), seed)
	}
	f.Fuzz(func(t *testing.T, at uint8, reply string) { fuzzDriver(t, "korad-ka3005p", int(at%16), 1, reply) })
}

func FuzzEspecReplies(f *testing.F) {
	for at, seed := range []string{"NA:CMD ERR\r\n", "\r\n", "1,2,3\r\n", "1e5,0,0,0\r\n", "OK:\r\n", "25,40,50,15\r\n", ",\r\n", "25.0,CONSTANT,0\r\n", "999,,CONSTANT,1\r\n"} {
		f.Add(uint8(at), seed)
	}
	f.Fuzz(func(t *testing.T, at uint8, reply string) { fuzzDriver(t, "espec", int(at%10), 1, reply) })
}
