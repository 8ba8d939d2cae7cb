package eeprom

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
)

func FuzzHex(f *testing.F) {
	f.Add("0x13,0x40 d7:dc 8007-2905")
	f.Add("1 2")
	f.Fuzz(func(t *testing.T, s string) {
		data, err := ParseHex(s)
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Errorf("%v is not an input error", err)
			}
			return
		}
		if again, err := ParseHex(fmt.Sprintf("% #x", data)); len(data) == 0 || !bytes.Equal(again, data) {
			t.Errorf("%q gave %X, and that %X, %v", s, data, again, err)
		}
	})
}

func FuzzGaugeBackup(f *testing.F) {
	sample, err := os.ReadFile("testdata/backup-format1.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sample)
	f.Fuzz(func(t *testing.T, data []byte) {
		var b Backup
		if json.Unmarshal(data, &b) != nil {
			return
		}
		m, err := b.memory("backup.json")
		again := newBackup(b.Header, m)
		if whole := b.Chip == "DS2780" && strings.EqualFold(again.UserHex, b.UserHex) && strings.EqualFold(again.ParamsHex, b.ParamsHex); whole != (err == nil) {
			t.Errorf("%+v gave %+v, %v", b, again, err)
		}
	})
}
