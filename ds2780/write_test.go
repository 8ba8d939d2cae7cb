package ds2780_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
)

func (f *fixture) program() error {
	stored, err := f.dev.Stored()
	if err != nil {
		return err
	}
	want := stored
	want.Params.SetModel(thesisModel())
	return f.dev.Write(stored, want)
}

func TestWriteStoresTheModelAndKeepsTheRest(t *testing.T) {
	f := newFixture(t, shunt)
	f.Preset(0x60, 0x60, 0xFD)
	f.Preset(0x78, 0xA4, 0x1B, 0x07, 0x04, 0x1A)
	if err := f.program(); err != nil {
		t.Fatal(err)
	}
	model := thesisModel()
	want := append(append([]byte{0x60, 0xFD}, model[:]...), 0xA4, 0x1B, 0x07, 0x04, 0x1A)
	if got := f.State().EEPROM[0x60:0x7D]; !bytes.Equal(got, want) {
		t.Errorf("the EEPROM holds %X", got)
	}
	if err := f.program(); err != nil || f.State().Copies != 1 {
		t.Errorf("writing it again: %v, %d copies", err, f.State().Copies)
	}
}

func TestALockedBlockIsRefused(t *testing.T) {
	f := newFixture(t, shunt)
	f.Preset(0x1F, 0x02)
	if err := f.program(); fault.KindOf(err) != fault.Failed || !strings.Contains(err.Error(), "locked") {
		t.Errorf("got %v", err)
	}
}

// deaf drops some function commands, as a chip with a bouncing contact would.
type deaf struct {
	*fixture
	to       []byte
	first    bool
	dropping bool
}

func (d *deaf) Reset() { d.first, d.dropping = true, false; d.fixture.Reset() }

func (d *deaf) Receive(b byte) {
	d.dropping = d.dropping || d.first && bytes.IndexByte(d.to, b) >= 0
	if d.first = false; !d.dropping {
		d.fixture.Receive(b)
	}
}

func TestAMissedCopyIsNoSuccess(t *testing.T) {
	for _, commands := range [][]byte{{0x48}, {0x48, 0xB8}, {0x6C}} {
		f := newFixture(t, shunt)
		f.line.Attach(f.rom, &deaf{fixture: f, to: commands})
		if err := f.program(); err == nil {
			t.Errorf("success on a chip that ignores % X", commands)
		}
	}
}

func TestGainRefusesWhatDoesNotFit(t *testing.T) {
	if g, err := ds2780.NewGain(1.02637); g != 0x041B || err != nil {
		t.Errorf("got %v, %v", g, err)
	}
	if g, err := ds2780.NewGain(2); err == nil {
		t.Errorf("2 became %v", g)
	}
}
