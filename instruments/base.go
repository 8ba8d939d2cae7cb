package instruments

import (
	"context"
	"errors"
	"regexp"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/scpi"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// base is what the drivers of all SCPI instruments share.
type base struct {
	conn     *scpi.Conn
	identity string
	model    string // the identity's second field, in upper case
	can      Abilities
}

func (b *base) Identity() string     { return b.identity }
func (b *base) Abilities() Abilities { return b.can }
func (b *base) Close() error         { return b.conn.Close() }

// connect requires an identity whose "MAKER,MODEL", in upper case, matches
// wanted. Until then it sends nothing but the query for it.
func connect(ctx context.Context, p port, dialect scpi.Dialect, wanted *regexp.Regexp) (base, error) {
	b := base{conn: scpi.New(p.link, p.Clock, dialect)}
	identity, err := b.conn.Identity(ctx)
	if err != nil {
		return b, err
	}
	fields := strings.Split(strings.ToUpper(identity)+",", ",")
	b.identity, b.model = text.Line(identity), strings.TrimSpace(fields[1])
	if !wanted.MatchString(strings.TrimSpace(fields[0]) + "," + b.model) {
		return b, b.conn.Errorf("it says that it is %.80q, which this driver does not know; check the address and the driver", identity)
	}
	if !b.conn.NoErrorQueue {
		err = b.conn.Send(ctx, "*CLS")
	}
	return b, err
}

// within refuses a level that an output cannot give.
func (a Abilities) within(i physic.ElectricCurrent, v physic.ElectricPotential) error {
	switch {
	case i < a.MinCurrent || i <= 0 || i > a.MaxCurrent:
		return fault.Inputf("%s is outside the instrument's range of %s to %s", units.FormatCurrent(i), units.FormatCurrent(a.MinCurrent), units.FormatCurrent(a.MaxCurrent))
	case v <= 0 || v > a.MaxVoltage:
		return fault.Inputf("%s is outside the instrument's range, which ends at %s; no current flows without a voltage limit", units.FormatVoltage(v), units.FormatVoltage(a.MaxVoltage))
	}
	return nil
}

func (d Demand) peak() physic.ElectricCurrent { return max(d.Current, d.Peak) }

// check refuses a demand that an output cannot meet.
func (d Demand) check(a Abilities) error {
	return errors.Join(a.within(d.Current, d.Cutoff), a.within(d.peak(), a.MaxVoltage))
}

// continues reports that a load which was switched on for armed needs only a new level.
func (d Demand) continues(armed Demand) bool {
	return armed != Demand{} && d.Cutoff == armed.Cutoff && d.peak() <= armed.peak()
}
