package relay_test

import (
	"slices"
	"testing"

	"periph.io/x/conn/v3/onewire/onewiretest"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/relay"
)

// The status is, from bit 0 up: pin A, latch A, pin B, latch B, then their
// complement. F0 and C3 are the replies in the DS2413 datasheet's example.
func TestSetSendsAndJudgesTheDatasheetsBytes(t *testing.T) {
	for name, c := range map[string]struct {
		energised bool
		reply     []byte
		good      bool
	}{
		"on":                       {true, []byte{0xAA, 0x3C}, true},
		"on, with B low":           {true, []byte{0xAA, 0xF0}, true},
		"off":                      {false, []byte{0xAA, 0x0F}, true},
		"off, with B low":          {false, []byte{0xAA, 0xC3}, true},
		"the pin stays low":        {false, []byte{0xAA, 0x1E}, false},
		"the pin stays high":       {true, []byte{0xAA, 0x2D}, false},
		"a wrong complement":       {true, []byte{0xAA, 0x00}, false},
		"no chip, which reads off": {false, []byte{0xFF, 0xFF}, false},
	} {
		sent := []byte{0x55, 0x3A, 0x01, 0, 0, 0, 0, 0, 0, 0x5A, 0xFF, 0x00}
		if c.energised {
			sent[10], sent[11] = 0xFE, 0x01
		}
		tries, want := 3, fault.Hardware
		if c.good {
			tries, want = 1, fault.None
		}
		bus := &onewiretest.Playback{Ops: slices.Repeat([]onewiretest.IO{{W: sent, R: c.reply}}, tries), DontPanic: true}
		if err := relay.Set(bus, 0x013A, c.energised); fault.KindOf(err) != want || bus.Close() != nil {
			t.Errorf("%s: %v; the bus says %v", name, err, bus.Close())
		}
	}
}
