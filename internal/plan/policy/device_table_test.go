package policy

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestValuesInADeviceTable(t *testing.T) {
	for content, want := range map[string]string{
		"rate [Hz],current_ma\n2.5,4\n":           "rate = 2.5 Hz",
		"rate（Hz）,current_ma\n２５,4\n":             "rate = 25 Hz",
		"rate (Hz);current_ma\n2,5;4\n":           "rate = 2.5 Hz",
		"firmware,current_ma\n1.2.3,4\n":          "firmware = 1.2.3",
		"rate (Hz),current_ma\n\"1,500\",4\n":     `d.csv:2: "1,500" may have a decimal comma`,
		"rate (Hz),current_ma\n\"1,500\",4.5\n":   `d.csv:2: "1,500" does not have the decimal mark`,
		"rate (Hz),current_ma\n1,4\n#DIV/0!,5\n":  "d.csv:3: #DIV/0! is a spreadsheet's error",
		"rate (Hz);current_ma\n1;4\n#WERT!;5,5\n": "d.csv:3: #WERT! is a spreadsheet's error",
	} {
		path := filepath.Join(t.TempDir(), "d.csv")
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		if d, err := ReadDevice(path); err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		} else if err == nil && d.Describe(0) != want {
			t.Errorf("%q: got %s, want %s", content, d.Describe(0), want)
		}
	}
}
