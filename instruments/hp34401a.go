package instruments

import (
	"context"
	"errors"
	"regexp"
	"time"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "hp-34401a", roles: []string{roleMeter}, twoStopBits: true, open: openHP34401A})
}

var hp34401AIdentity = regexp.MustCompile(`^(HEWLETT|AGILENT|KEYSIGHT).*,34401A$`)

type hp34401A struct{ *dmm }

func openHP34401A(ctx context.Context, p port) (Instrument, error) {
	// The gap stands in for its DTR/DSR handshake. Unconfirmed: that this much is enough.
	b, err := connect(ctx, p, scpi.Dialect{Gap: 20 * time.Millisecond}, hp34401AIdentity)
	if err != nil {
		return nil, err
	}
	// It takes no reading in local mode, which cannot be queried. So this goes twice.
	if err := b.conn.Apply(ctx, scpi.Do("SYST:REM"), scpi.Do("SYST:REM")); err != nil {
		return nil, err
	}
	return hp34401A{newDMM(b, dmmModel{[]currentRange{{0.01, 0.05, 0.02}, {0.1, 0.05, 0.005}, {1, 0.1, 0.01}, {3, 0.12, 0.02}}, 10})}, nil
}

// Close gives the panel back.
func (m hp34401A) Close() error {
	return errors.Join(m.conn.Send(context.Background(), "SYST:LOC"), m.dmm.Close())
}
