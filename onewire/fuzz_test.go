package onewire

import (
	"encoding/binary"
	"testing"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
)

func FuzzROM(f *testing.F) {
	for _, s := range []string{"32-FB-0F-12-00-00-00-B4", "32.FB0F12000000", "32-000000120ffb", "B4 00 00 00 12 0F FB 32"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		rom, err := ParseROM(s)
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Errorf("%v is not an input error", err)
			}
			return
		}
		again, err := ParseROM(FormatROM(rom))
		if rom == 0 || again != rom || !periph.CheckCRC(binary.LittleEndian.AppendUint64(nil, uint64(rom))) {
			t.Errorf("%q gave %s, and that %s, %v", s, FormatROM(rom), FormatROM(again), err)
		}
	})
}

// FuzzBusName only parses, so that no device is opened.
func FuzzBusName(f *testing.F) {
	for _, s := range []string{"ds2480b:COM3", " UART : /dev/ttyUSB0", "w1", "ds2482:/dev/i2c-1:0x18:7", "/dev/ttyS0", "ds2408b:x"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		tidy, open, err := parseName(s)
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Errorf("%v is not an input error", err)
			}
			return
		}
		if again, _, err := parseName(tidy); open == nil || again != tidy {
			t.Errorf("%q gave %q, and that %q, %v", s, tidy, again, err)
		}
	})
}
