package ds2780_test

import (
	"math"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire/onewiretest"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %v, want %v ± %v", what, got, want, within)
	}
}

// The bytes are worked out by hand from the datasheet, with no simulator involved.
func TestReadSendsAndDecodesTheDatasheetsBytes(t *testing.T) {
	match := []byte{0x55, 0x32, 0xFB, 0x0F, 0x12, 0, 0, 0, 0xB4}
	params := make([]byte, 29)
	params[9] = 50 // RSNSP: 20 mΩ
	results := []byte{
		0x42, 0x01, 0x00, 0x01, 0x10, 39, 41, 0xF3, 0x80, 0xF5, 0x80, 0x66, 0x7F, 0xE7, 0x00,
		0x90, 0x00, 0x80, 0x00, 0x7A, 0x01, 0x3F, 0x00, 0x01, 0x00, 0x00, 0x40,
	}
	readParams := onewiretest.IO{W: append(match[:9:9], 0x69, 0x60), R: params}
	readResults := onewiretest.IO{W: append(match[:9:9], 0x69, 0x01), R: results}
	bus := &onewiretest.Playback{Ops: []onewiretest.IO{readParams, readParams, readResults, readResults}}

	r := must(must(ds2780.New(bus, wiresim.ROM(0x32, 0x120FFB), nil))(t).Read())(t)
	if err := bus.Close(); err != nil {
		t.Error(err)
	}
	if r.Status != ds2780.AEF|ds2780.PORF || r.RARC != 39 || r.RSRC != 41 || !r.PIO {
		t.Errorf("got %+v", r)
	}
	near(t, "RAAC", units.MilliAmpHours(r.RAAC), 409.6, 1e-6)
	near(t, "RSAC", units.MilliAmpHours(r.RSAC), 435.2, 1e-6)
	near(t, "IAVG", units.MilliAmps(r.AverageCurrent), -250, 1e-6)
	near(t, "TEMP", units.Celsius(r.Temperature), -10.5, 1e-6)
	near(t, "VOLT", units.Volts(r.Voltage), 819*0.00488, 1e-6)
	near(t, "CURRENT", units.MilliAmps(r.Current), -500, 1e-6)
	near(t, "ACR, which is unsigned", units.MilliAmpHours(r.ACR), (0x9000+0.5)*0.3125, 1e-5)
	near(t, "AS", r.AgeScalar, 122.0/128, 0)
}

func TestCapacityIsCorrectedForRSNSP(t *testing.T) {
	const count = 4000 // 113.6 mAh at 220 mΩ, of which 13 lie below active empty at 25 °C
	corrected := newFixture(t, shunt).programmed(count).run(t, 4*time.Second, 3.9, 0)
	asTheChipHasIt := newFixture(t, 0).programmed(count).run(t, 4*time.Second, 3.9, 0)
	near(t, "RAAC", units.MilliAmpHours(corrected.RAAC), 100.6, 1.5)
	near(t, "the chip's RAAC over the true one", float64(asTheChipHasIt.RAAC)/float64(corrected.RAAC), 1.1, 1e-6)
	if asTheChipHasIt.SenseResistor != 200*physic.MilliOhm {
		t.Errorf("RSNSP gave %v", asTheChipHasIt.SenseResistor)
	}
}

func TestADeadLineIsNoReading(t *testing.T) {
	for name, spoil := range map[string]func(*fixture){
		"pulled": func(f *fixture) { f.line.Detach(f.rom) },
		"other":  func(f *fixture) { f.line.Detach(f.rom); f.line.Attach(wiresim.ROM(0x32, 9), f) },
		"short":  func(f *fixture) { f.line.SetFault(wiresim.Short) },
		"zeros":  func(f *fixture) { f.line.SetFault(wiresim.StuckZeros) },
		"ones":   func(f *fixture) { f.line.SetFault(wiresim.StuckOnes) },
	} {
		f := newFixture(t, shunt).programmed(4000)
		f.run(t, 4*time.Second, 3.9, 0)
		spoil(f)
		if r, err := f.dev.Read(); fault.KindOf(err) != fault.Hardware {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestNewRefusesAnotherFamily(t *testing.T) {
	if _, err := ds2780.New(wiresim.NewLine().Bus(), wiresim.ROM(0x1B, 1), nil); fault.KindOf(err) != fault.Input {
		t.Errorf("got %v", err)
	}
}
