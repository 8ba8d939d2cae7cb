package instruments

import (
	"regexp"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

// The ITECH IT8500+ stops sinking below Voff. Early units speak only binary
// frames, and do not answer this driver. The DB9 is TTL, not RS-232.
//
// Unconfirmed: the low ranges and accuracy, the model's spelling in the identity,
// what FUNC? answers, and whether Voff switches the input off or only pauses it.
func init() {
	registerEload("itech-it8500", eloadFamily{
		identity: regexp.MustCompile(`^ITECH.*,IT85`),
		models: map[string]eloadModel{
			"IT8511": {3, 30, 120, 150, 0.0005}, "IT8511A": {3, 30, 150, 150, 0.0005},
			"IT8512": {3, 30, 120, 300, 0.0005}, "IT8512A": {3, 30, 150, 300, 0.0005},
			"IT8512B": {3, 15, 500, 300, 0.0005}, "IT8512C": {6, 60, 120, 300, 0.001}, "IT8513C": {12, 120, 120, 600, 0.001},
		},
		remote: "SYST:REM",
		level:  ":CURR",
		sense:  ":SYST:SENS",
		trips:  map[int]string{1: "over-current", 3: "over-power", 4: "overheating", 13: "over-voltage"},
		arm: func(span, cutoff float64) []scpi.Setting {
			return []scpi.Setting{
				scpi.Word(":FUNC", "CURR", "CURRENT", "CC"),
				eloadRange(":CURR:RANG", span),
				// By way of zero, so that Voff is never above Von.
				scpi.Value(":VOLT:OFF", 0, eloadVoltsStep),
				scpi.Value(":VOLT:ON", cutoff, eloadVoltsStep),
				scpi.Value(":VOLT:OFF", cutoff, eloadVoltsStep),
			}
		},
	})
}
