package instruments

import (
	"regexp"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

// The Siglent SDL1000X runs in battery mode, which switches the input off at the
// cut-off. It is not known to have an error queue, so only reading back counts.
//
// Unconfirmed: the accuracy, and that the level can change during a battery test.
func init() {
	sdl1020, sdl1030 := eloadModel{5, 30, 150, 200, 0.0005}, eloadModel{5, 30, 150, 300, 0.0005}
	registerEload("siglent-sdl1000x", eloadFamily{
		identity: regexp.MustCompile(`^SIGLENT.*,SDL1`),
		dialect:  scpi.Dialect{NoErrorQueue: true},
		models:   map[string]eloadModel{"SDL1020X": sdl1020, "SDL1020X-E": sdl1020, "SDL1030X": sdl1030, "SDL1030X-E": sdl1030},
		level:    ":BATT:LEV",
		sense:    ":SYST:SENS",
		arm: func(span, cutoff float64) []scpi.Setting {
			return []scpi.Setting{
				// First, since a value for a mode that it is not in can crash it.
				{Command: ":BATT:FUNC", Query: ":BATT:FUNC?", Took: scpi.Word("", "ON").Took},
				scpi.Word(":BATT:MODE", "CURR", "CURRENT"),
				eloadRange(":BATT:IRANG", span),
				scpi.Value(":BATT:VOLT", cutoff, eloadVoltsStep),
				scpi.Word(":BATT:VOLT:STAT", "ON"),
				scpi.Word(":BATT:CAP:STAT", "OFF"),
				scpi.Word(":BATT:TIM:STAT", "OFF"),
			}
		},
	})
}
