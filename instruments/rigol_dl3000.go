package instruments

import (
	"regexp"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

// The Rigol DL3000 runs in battery mode, which switches the input off at the
// cut-off. Von would start again when the cell rebounds.
//
// Unconfirmed: the accuracy, what FUNC:MODE? answers, that the level
// can change during a battery test, and that LAN and USB take CRLF as RS-232 needs.
func init() {
	dl3021, dl3031 := eloadModel{4, 40, 150, 200, 0.0005}, eloadModel{6, 60, 150, 350, 0.0005}
	registerEload("rigol-dl3000", eloadFamily{
		identity:         regexp.MustCompile(`^RIGOL.*,DL3`),
		dialect:          scpi.Dialect{End: "\r\n", StrayZero: true},
		models:           map[string]eloadModel{"DL3021": dl3021, "DL3021A": dl3021, "DL3031": dl3031, "DL3031A": dl3031},
		level:            ":SOUR:BATT:LEV:IMM",
		sense:            ":SENS",
		trips:            map[int]string{1: "over-current", 3: "over-power", 12: "over-voltage", 13: "a protective shutdown"},
		readsOnHighRange: true,
		arm: func(span, cutoff float64) []scpi.Setting {
			return []scpi.Setting{
				scpi.Word(":SOUR:FUNC:MODE", "BATT", "BATTERY", "BATTARY"),
				eloadRange(":SOUR:BATT:RANG", span),
				scpi.Value(":SOUR:BATT:VST", cutoff, eloadVoltsStep),
				scpi.Word(":SOUR:BATT:VEN", "1"),
				// Stops left by another user would end a discharge early.
				scpi.Word(":SOUR:BATT:CEN", "0"),
				scpi.Word(":SOUR:BATT:TEN", "0"),
			}
		},
	})
}
