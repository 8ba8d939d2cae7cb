package ds2436_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
	"github.com/gaugebench/gaugebench/onewire/ds2436/ds2436sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// fixture is an emulated chip on a line, and the bus that reaches it.
type fixture struct {
	*ds2436sim.Chip
	periph.Bus
	line   *wiresim.Line
	dev    *ds2436.Dev
	clock  *clock.Virtual
	now    time.Time
	inputs ds2436sim.Inputs
	// intercept sees each function command. It may drop it, and choose the error.
	intercept func(command byte) (deliver bool, err error)
}

var rom = wiresim.ROM(ds2436.Family, 0x1234)

func newFixture(t *testing.T, s ds2436sim.State) *fixture {
	f := &fixture{Chip: ds2436sim.New(s), line: wiresim.NewLine(), clock: clock.NewVirtual(time.Time{}), inputs: ds2436sim.Inputs{Volts: 3.6, Celsius: -10.125}}
	f.Bus, f.now = f.line.Bus(), f.clock.Now()
	f.line.Attach(rom, f)
	var err error
	f.dev, err = ds2436.Find(f, 0, &ds2436.Opts{Clock: f.clock})
	must(t, err)
	return f
}

func (f *fixture) Reset() {
	f.Advance(f.clock.Now().Sub(f.now), f.inputs)
	f.now = f.clock.Now()
	f.Chip.Reset()
}

func (f *fixture) Tx(w, r []byte, pull periph.Pullup) (err error) {
	const matchROM, commandAt = 0x55, 9
	if w[0] != matchROM {
		return fault.Inputf("a command was sent without Match ROM")
	}
	deliver := true
	if f.intercept != nil {
		deliver, err = f.intercept(w[commandAt])
	}
	if deliver {
		if err := f.Bus.Tx(w, r, pull); err != nil {
			return err
		}
	}
	return err
}

func (f *fixture) change(edit func(*ds2436.Memory)) error {
	stored, err := f.dev.Stored()
	if err != nil {
		return err
	}
	want := stored
	edit(&want)
	return f.dev.Write(stored, want)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRegistersAsTheDatasheetGivesThem(t *testing.T) {
	f := newFixture(t, ds2436sim.State{Cycles: 0x0102, ManufacturerID: 0xA1B2})
	_, err := f.dev.Read()
	must(t, err)
	for addr, want := range map[byte]string{0x60: "\xE0\xF5\x00", 0x77: "\x68\x01", 0x80: "\xB2\xA1\x02\x01"} {
		got := make([]byte, len(want))
		must(t, (&periph.Dev{Bus: f, Addr: rom}).Tx([]byte{0xB2, addr}, got))
		if string(got) != want {
			t.Errorf("%02X holds %X, want %X", addr, got, want)
		}
	}
}

func TestFlippedBitsGiveNoWrongValue(t *testing.T) {
	samples := 100_000
	if testing.Short() {
		samples = 2000
	}
	f := newFixture(t, ds2436sim.State{Cycles: 258, ManufacturerID: 0xA1B2})
	f.line.SetFlips(1.0/200, 1)
	want := ds2436.Reading{Voltage: 3600 * physic.MilliVolt, Temperature: physic.ZeroCelsius - 10125*physic.MilliKelvin, Cycles: 258}
	for i := range samples {
		if got, err := f.dev.Read(); got != want || err != nil {
			t.Fatalf("sample %d: %+v, %v", i, got, err)
		}
	}
	for i := 1; i <= 200; i++ {
		must(t, f.change(func(m *ds2436.Memory) { m.Page1[i%24] = byte(i); m.Cycles++ }))
		m, err := f.dev.Peek()
		must(t, err)
		if s := f.State(); m.Page1 != s.Page1 || s.Page1[i%24] != byte(i) || m.Cycles != 258+i || s.EEPROMWrites != 2*i || m.ManufacturerID != 0xA1B2 {
			t.Fatalf("write %d: read %+v from %+v", i, m, s)
		}
	}
}

func TestMissedConversionGivesNoOldValue(t *testing.T) {
	f := newFixture(t, ds2436sim.State{})
	_, err := f.dev.Read()
	must(t, err)
	f.inputs.Volts = 4.2
	missed := false
	f.intercept = func(command byte) (bool, error) {
		drop := command == 0xB4 && !missed
		missed = missed || drop
		return !drop, nil
	}
	if got, err := f.dev.Read(); err != nil || got.Voltage != 4200*physic.MilliVolt {
		t.Errorf("%v, %v", got, err)
	}
}

func TestDeadLineIsNoValue(t *testing.T) {
	for name, spoil := range map[string]func(*wiresim.Line){
		"short": func(l *wiresim.Line) { l.SetFault(wiresim.Short) },
		"zeros": func(l *wiresim.Line) { l.SetFault(wiresim.StuckZeros) },
		"ones":  func(l *wiresim.Line) { l.SetFault(wiresim.StuckOnes) },
		"only another chip": func(l *wiresim.Line) {
			l.Detach(rom)
			l.Attach(wiresim.ROM(0x28, 1), nil)
		},
	} {
		f := newFixture(t, ds2436sim.State{})
		spoil(f.line)
		_, read := f.dev.Read()
		_, peek := f.dev.Peek()
		for i, err := range []error{read, peek, f.dev.Write(ds2436.Memory{Locked: true}, ds2436.Memory{}), f.dev.Write(ds2436.Memory{Cycles: 1}, ds2436.Memory{})} {
			if fault.KindOf(err) != fault.Hardware {
				t.Errorf("%s, call %d: %v", name, i, err)
			}
		}
	}
}

func TestScratchpadAloneIsNoProof(t *testing.T) {
	for _, ignored := range [][]byte{{0x25}, {0x77}, {0x25, 0x77}} {
		f := newFixture(t, ds2436sim.State{})
		f.intercept = func(command byte) (bool, error) { return !slices.Contains(ignored, command), nil }
		if err := f.dev.Write(ds2436.Memory{}, ds2436.Memory{Page2: [8]byte{7}}); err == nil || !strings.Contains(err.Error(), "page 2") {
			t.Errorf("ignoring %X: %v", ignored, err)
		}
	}
}

func TestIncrementIsNeverDoubled(t *testing.T) {
	for _, heard := range []bool{true, false} {
		f := newFixture(t, ds2436sim.State{Cycles: 255})
		first := true
		f.intercept = func(command byte) (bool, error) {
			if command != 0xB5 || !first {
				return true, nil
			}
			first = false
			return heard, fault.Hardwaref("garbled echo")
		}
		must(t, f.change(func(m *ds2436.Memory) { m.Cycles++ }))
		if got := f.State().Cycles; got != 256 {
			t.Errorf("heard %v: the counter holds %d", heard, got)
		}
	}
}

func TestRefusedAndEmptyChangesCostNoEEPROMCycle(t *testing.T) {
	before := ds2436sim.State{Locked: true, Cycles: ds2436.MaxCycles, Page2: [8]byte([]byte(strings.Repeat("\xFF", 8)))}
	for i, c := range []struct {
		edit func(*ds2436.Memory)
		want fault.Kind
	}{
		{func(*ds2436.Memory) {}, fault.None},
		{func(m *ds2436.Memory) { m.Page1[0], m.Page2[0] = 1, 1 }, fault.Failed},
		{func(m *ds2436.Memory) { m.Cycles++ }, fault.Input},
		{func(m *ds2436.Memory) { m.Cycles-- }, fault.Input},
	} {
		f := newFixture(t, before)
		if err := f.change(c.edit); fault.KindOf(err) != c.want || f.State() != before {
			t.Errorf("case %d: %v, leaving %+v", i, err, f.State())
		}
	}
}
