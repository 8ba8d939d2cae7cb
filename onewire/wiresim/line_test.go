package wiresim_test

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"testing"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// beacon sends its tag for as long as it is selected.
type beacon struct {
	tag, readROM byte
	resumes      bool
}

func (beacon) Reset()                 {}
func (beacon) Receive(byte)           {}
func (b beacon) Send() (byte, bool)   { return b.tag, true }
func (b beacon) ReadROMCommand() byte { return b.readROM }
func (b beacon) Resumes() bool        { return b.resumes }

var first, second = wiresim.ROM(0x32, 0x120FFB), wiresim.ROM(0x1B, 7)

func wire(rom onewire.Address) []byte { return binary.LittleEndian.AppendUint64(nil, uint64(rom)) }

func match(rom onewire.Address) []byte { return append([]byte{0x55}, wire(rom)...) }

func twoChips() *wiresim.Line {
	line := wiresim.NewLine()
	line.Attach(first, beacon{tag: 0x3C, readROM: 0x39, resumes: true})
	line.Attach(second, beacon{tag: 0x0F, readROM: 0x33})
	return line
}

func TestROMCommands(t *testing.T) {
	steps := []struct {
		name       string
		send, want []byte
	}{
		{"Read ROM", []byte{0x33}, append(wire(second), 0x0F)},
		{"moved Read ROM", []byte{0x39}, []byte{0x32, 0xFB, 0x0F, 0x12, 0, 0, 0, 0xB4, 0x3C}},
		{"Resume before a match", []byte{0xA5}, []byte{0xFF}},
		{"Match", match(first), []byte{0x3C}},
		{"Resume", []byte{0xA5}, []byte{0x3C}},
		{"Match of the other", match(second), []byte{0x0F}},
		{"Resume of a chip without it", []byte{0xA5}, []byte{0xFF}},
		{"Match with a wrong CRC", match(first ^ 1<<63), []byte{0xFF}},
		{"Skip, where zeros win", []byte{0xCC}, []byte{0x0C}},
		{"unknown command", []byte{0x66}, []byte{0xFF}},
	}
	bySlots := func(line *wiresim.Line, b byte) (read byte) {
		for i := range 8 {
			if line.Slot(b>>i&1 == 1) {
				read |= 1 << i
			}
		}
		return read
	}
	for way, touch := range map[string]func(*wiresim.Line, byte) byte{"bytes": (*wiresim.Line).Byte, "slots": bySlots} {
		line := twoChips()
		for _, step := range steps {
			line.Reset()
			var got []byte
			for _, b := range slices.Concat(step.send, bytes.Repeat([]byte{0xFF}, len(step.want))) {
				got = append(got, touch(line, b))
			}
			if want := slices.Concat(step.send, step.want); !bytes.Equal(got, want) {
				t.Errorf("%s by %s: line showed % X, want % X", step.name, way, got, want)
			}
		}
	}
}

func TestSearchFindsAllAndSelectsTheLast(t *testing.T) {
	bus := twoChips().Bus()
	found, err := bus.Search(false)
	if err != nil || !slices.Equal(found, []onewire.Address{first, second}) {
		t.Fatalf("found %X, %v", found, err)
	}
	line := twoChips()
	line.Detach(second)
	if found, err = line.Bus().Search(false); err != nil || !slices.Equal(found, []onewire.Address{first}) {
		t.Fatalf("after a detach found %X, %v", found, err)
	}
	if got := line.Byte(0xFF); got != 0x3C {
		t.Errorf("the chip just found sent %02X, want 3C", got)
	}
}

func TestFaults(t *testing.T) {
	if got := wiresim.NewLine().Reset(); got != wiresim.Nobody {
		t.Errorf("an empty line answered %v", got)
	}
	for defect, want := range map[wiresim.Fault]struct {
		presence wiresim.Presence
		read     byte
	}{
		wiresim.NoFault:    {wiresim.Present, 0xCC},
		wiresim.Short:      {wiresim.Shorted, 0x00},
		wiresim.StuckZeros: {wiresim.Present, 0x00},
		wiresim.StuckOnes:  {wiresim.Present, 0xFF},
	} {
		line := twoChips()
		line.SetFault(defect)
		if presence, read := line.Reset(), line.Byte(0xCC); presence != want.presence || read != want.read {
			t.Errorf("fault %v gave %v and %02X, want %v", defect, presence, read, want)
		}
	}
}

func TestFlipsSpoilOneBitAndRepeat(t *testing.T) {
	line := twoChips()
	var runs [2][50]byte
	for i := range runs {
		line.SetFlips(1, 5)
		if err := line.Bus().Tx(match(first), runs[i][:], onewire.WeakPullup); err != nil {
			t.Fatal(err)
		}
	}
	if runs[0] != runs[1] || slices.ContainsFunc(runs[0][:], func(b byte) bool { return bits.OnesCount8(b^0x3C) != 1 }) {
		t.Errorf("one seed gave\n% X\n% X", runs[0], runs[1])
	}
}

func TestHookPullsThePackMidRead(t *testing.T) {
	line := twoChips()
	line.SetHook(func(s wiresim.Step) {
		if s.Byte == 11 {
			line.Detach(first)
		}
	})
	var got [4]byte
	if err := line.Bus().Tx(match(first), got[:], onewire.WeakPullup); err != nil || got != [4]byte{0x3C, 0x3C, 0xFF, 0xFF} {
		t.Errorf("read % X, %v", got, err)
	}
}
