package instruments

import (
	"context"
	"regexp"
	"strings"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "scpi-dmm", roles: []string{roleMeter}, open: openSCPIDMM})
}

// Only these are accepted, since a certificate needs the model's accuracy.
var scpiDMMIdentity = regexp.MustCompile(`^((KEYSIGHT|AGILENT).*,34465A|SIGLENT.*,SDM3055(X-E|A)?|RIGOL.*,DM3058E?)$`)

// Unconfirmed: the limits are recalled from the data sheets.
var (
	dmm34465A = dmmModel{[]currentRange{{0.01, 0.05, 0.02}, {0.1, 0.05, 0.005}, {1, 0.08, 0.01}, {3, 0.2, 0.02}}, 10}
	// The SDM3055 and the DM3058 have the same limits.
	dmmFiveDigits = dmmModel{[]currentRange{{0.02, 0.095, 0.02}, {0.2, 0.07, 0.008}, {2, 0.17, 0.02}, {10, 0.25, 0.01}}, 20}
)

func openSCPIDMM(ctx context.Context, p port) (Instrument, error) {
	b, err := connect(ctx, p, scpi.Dialect{}, scpiDMMIdentity)
	switch {
	case err != nil:
		return nil, err
	case b.model == "34465A":
		return newDMM(b, dmm34465A), nil
	case strings.HasPrefix(b.model, "DM3058"):
		// Unconfirmed: that it then answers CONF? and NPLC?, and keeps its identity.
		err = b.conn.Apply(ctx, scpi.Word("CMDSET", "AGILENT"))
	}
	return newDMM(b, dmmFiveDigits), err
}
