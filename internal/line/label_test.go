package line

import (
	"bytes"
	"strings"
	"testing"
	"time"
)

func FuzzTemplate(f *testing.F) {
	f.Add("{serial}{date:YYMMDD}{lot}", "A0100Z", "42")
	f.Add("{LOT} {date}", "", "{lot}")
	f.Add("{serial}", "\x1b[2J", "é")
	f.Fuzz(func(t *testing.T, text, serial, lot string) {
		const size = 16
		block, err := (&template{text, size}).fill(label{serial, lot, time.Date(2026, 3, 9, 0, 0, 0, 0, time.UTC)})
		if err != nil {
			return
		}
		written := string(bytes.TrimRight(block, "\x00"))
		if len(block) != size || !isPlain(written) {
			t.Fatalf("the block is %q", block)
		}
		for field, value := range map[string]string{"{serial}": serial, "{lot}": lot, "{date}": "2026-03-09"} {
			if strings.Contains(text, field) && !strings.Contains(written, value) {
				t.Errorf("%q lacks its %s, %q", written, field, value)
			}
		}
	})
}
