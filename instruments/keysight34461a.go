package instruments

import (
	"context"
	"regexp"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "keysight-34461a", roles: []string{roleMeter}, open: openKeysight34461A})
}

var keysight34461AIdentity = regexp.MustCompile(`^(KEYSIGHT|AGILENT).*,34461A$`)

// openKeysight34461A uses the 3 A jack, not the 10 A one.
func openKeysight34461A(ctx context.Context, p port) (Instrument, error) {
	b, err := connect(ctx, p, scpi.Dialect{}, keysight34461AIdentity)
	if err != nil {
		return nil, err
	}
	// Unconfirmed: recalled from the data sheet.
	return newDMM(b, dmmModel{[]currentRange{{0.01, 0.05, 0.02}, {0.1, 0.05, 0.005}, {1, 0.1, 0.01}, {3, 0.2, 0.02}}, 10}), nil
}
