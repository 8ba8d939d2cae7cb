package instruments

import (
	"context"
	"regexp"
	"time"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "keithley-2400", roles: []string{roleLoad, roleSource}, fourWire: true, open: openKeithley2400})
}

var keithley2400Identity = regexp.MustCompile(`^KEITHLEY.*,MODEL 2400$`)

func openKeithley2400(ctx context.Context, p port) (Instrument, error) {
	// Unconfirmed: that it takes CR whatever reply ending its panel selects.
	b, err := connect(ctx, p, scpi.Dialect{End: "\r"}, keithley2400Identity)
	if err != nil {
		return nil, err
	}
	b.can.Pace = 300 * time.Millisecond // mostly the time on the wire, at 9600 baud
	return newSMU(ctx, b, p, smuModel{
		offState: []scpi.Setting{scpi.Word(":OUTP:SMOD", "HIMP")},
		setUp: []scpi.Setting{
			scpi.Word(":SENS:FUNC:CONC", "ON"),
			scpi.Do(`:SENS:FUNC:OFF "RES"`), // measuring ohms takes the source over
			scpi.Word(":SENS:FUNC", `"VOLT","CURR"`, `"VOLT:DC","CURR:DC"`),
			scpi.Word(":SOUR:FUNC", "VOLT"),
			scpi.Word(":SOUR:VOLT:MODE", "FIX"), // a sweep left behind would run on each reading
			scpi.Value(":TRIG:COUN", 1, 0),
			scpi.Value(":SOUR:VOLT:RANG", 20, 1),
			scpi.Word(":SENS:CURR:RANG:AUTO", "ON"), // a fixed range would clamp the current
			scpi.Value(":SENS:CURR:NPLC", 1, 0.01),
			scpi.Word(":FORM:ELEM", "VOLT,CURR"),
			scpi.Switch(":SYST:RSEN", p.FourWire),
		},
		limitHeader: ":SENS:CURR:PROT",
		read:        ":READ?;:SENS:CURR:PROT:TRIP?",
		// From SPEC-2400, revision H.
		ranges: []currentRange{{1e-3, 0.027, 0.006}, {0.01, 0.035, 0.006}, {0.1, 0.055, 0.006}, {1, 0.22, 0.057}},
	})
}
