package ds2780_test

import (
	"encoding/hex"
	"testing"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const thesisHex = "1340D7DC8007290514A0374C572C2C422C210B161637"

func thesisModel() ds2780.ModelBytes {
	b, _ := hex.DecodeString(thesisHex)
	return ds2780.ModelBytes(b)
}

// fixture is a chip on a line, whose time follows the driver's clock.
type fixture struct {
	*ds2780sim.Chip
	in    ds2780sim.Inputs
	clock *clock.Virtual
	now   time.Time
	line  *wiresim.Line
	rom   periph.Address
	dev   *ds2780.Dev
}

func newFixture(t testing.TB, sense physic.ElectricResistance) *fixture {
	t.Helper()
	f := &fixture{
		Chip: ds2780sim.New(ds2780sim.Flaws{}, 1), in: ds2780sim.Inputs{Volts: 3.9, Celsius: 25},
		clock: clock.NewVirtual(time.Unix(0, 0)), now: time.Unix(0, 0), line: wiresim.NewLine(), rom: wiresim.ROM(ds2780.Family, 0x120FFB),
	}
	f.line.Attach(f.rom, f)
	var err error
	if f.dev, err = ds2780.New(f.line.Bus(), f.rom, &ds2780.Opts{SenseResistor: sense, Clock: f.clock}); err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *fixture) Reset() {
	f.wait(time.Millisecond)
	f.Chip.Reset()
}

func (f *fixture) wait(d time.Duration) {
	clock.Pause(f.clock, d)
	f.Advance(f.clock.Now().Sub(f.now), f.in)
	f.now = f.clock.Now()
}

// programmed gives the chip the thesis's model and a count, in ACR steps.
func (f *fixture) programmed(count uint16) *fixture {
	model := thesisModel()
	f.Preset(0x62, model[:]...)
	f.Preset(0x10, byte(count>>8), byte(count))
	return f
}

// run holds the pins at a voltage and a current through 220 mΩ, and then reads.
func (f *fixture) run(t testing.TB, d time.Duration, volts, milliAmps float64) ds2780.Reading {
	t.Helper()
	f.in.Volts, f.in.SenseVolts = volts, milliAmps*0.22e-3
	f.wait(d)
	return must(f.dev.Read())(t)
}

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

const shunt = 220 * physic.MilliOhm
