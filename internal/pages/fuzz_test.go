package pages

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

func FuzzMonitorBackup(f *testing.F) {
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
		if err != nil {
			return
		}
		pagesOf := func(im Image) string { return strings.ToUpper(im.Page1Hex + " " + im.Page2Hex + " " + im.Page3Hex) }
		if pagesOf(NewImage(m)) != pagesOf(b.Image) || m.Cycles != *b.Cycles || m.Cycles < 0 || m.Cycles > ds2436.MaxCycles {
			t.Errorf("%+v gave %+v", b, m)
		}
	})
}
