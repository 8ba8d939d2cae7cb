package instruments

import (
	"regexp"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

// The B&K Precision 8600 sinks only above Von, provided that the latch is off.
// Its input stays on there, so the cell is held at the cut-off.
//
// Unconfirmed: the ratings and accuracy, CURR:RANG, what FUNC? answers, and the
// sense of the latch, which is taken from the manuals of related loads.
func init() {
	registerEload("bk-8600", eloadFamily{
		identity: regexp.MustCompile(`^B&?K.*,(BK)?86`),
		models: map[string]eloadModel{
			"8600": {3, 30, 120, 150, 0.0005}, "8601": {6, 60, 120, 250, 0.001}, "8602": {3, 15, 500, 200, 0.001},
			"8610": {12, 120, 120, 750, 0.001}, "8614": {24, 240, 120, 1500, 0.001},
		},
		remote: "SYST:REM",
		level:  ":CURR",
		sense:  ":REM:SENS",
		trips:  map[int]string{1: "over-current", 3: "over-power", 4: "overheating", 12: "over-voltage", 13: "a protective shutdown"},
		arm: func(span, cutoff float64) []scpi.Setting {
			return []scpi.Setting{
				scpi.Word(":FUNC", "CURR", "CURRENT", "CC"),
				eloadRange(":CURR:RANG", span),
				scpi.Word(":VOLT:LATC", "OFF"),
				scpi.Value(":VOLT:ON", cutoff, eloadVoltsStep),
			}
		},
	})
}
