package instruments

import (
	"context"
	"regexp"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "keithley-2450", roles: []string{roleLoad, roleSource}, fourWire: true, open: openKeithley2450})
}

var keithley2450Identity = regexp.MustCompile(`^KEITHLEY.*,MODEL 2450$`)

func openKeithley2450(ctx context.Context, p port) (Instrument, error) {
	b, err := connect(ctx, p, scpi.Dialect{}, keithley2450Identity)
	if err != nil {
		return nil, err
	}
	language, err := b.conn.Query(ctx, "*LANG?")
	if err != nil {
		return nil, err
	}
	if !strings.EqualFold(language, "SCPI") {
		return nil, b.conn.Errorf("its command set is %.20q; choose SCPI under MENU, System, Settings, and restart it", language)
	}
	b.can.Pace = 100 * time.Millisecond
	return newSMU(ctx, b, p, smuModel{
		offState: []scpi.Setting{scpi.Word(":OUTP:VOLT:SMOD", "HIMP"), scpi.Word(":OUTP:CURR:SMOD", "HIMP")},
		setUp: []scpi.Setting{
			scpi.Word(":SOUR:FUNC", "VOLT"),
			scpi.Value(":SOUR:VOLT:RANG", 20, 1),
			scpi.Word(":SOUR:VOLT:READ:BACK", "ON"), // or a reading repeats the setting
			scpi.Word(":SENS:FUNC", `"CURR"`, "CURR:DC"),
			scpi.Word(":SENS:CURR:RANG:AUTO", "ON"), // a fixed range would bound the limit
			scpi.Value(":SENS:CURR:NPLC", 1, 0.01),
			scpi.Switch(":SENS:CURR:RSEN", p.FourWire),
		},
		limitHeader: ":SOUR:VOLT:ILIM",
		read:        `:READ? "defbuffer1",SOUR,READ;:SOUR:VOLT:ILIM:TRIP?`,
		// From SPEC-2450, revision A.
		ranges: []currentRange{{1e-3, 0.02, 0.006}, {0.01, 0.02, 0.006}, {0.1, 0.025, 0.006}, {1, 0.03, 0.05}},
	})
}
