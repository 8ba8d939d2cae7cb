package records

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gaugebench/gaugebench/internal/fault"
)

var (
	// ErrSerialTaken says that another pack has the serial number, or another station has reserved it.
	ErrSerialTaken = errors.New("the serial number is taken")
	// ErrOffline says that something needs the server, and could not have it.
	ErrOffline = errors.New("the records server cannot be reached")
)

// grant gives a serial number to a pack.
type grant struct {
	simulated   bool
	serial, rom string
	givenUS     int64
}

const anyHolder = "*"

// write enters g, unless the number is another pack's or reserved by another
// holder. It returns the ROM that has the number afterwards, if any has.
func (g grant) write(ctx context.Context, db querier, holder string, unsent bool) (owner string, err error) {
	_, err = db.ExecContext(ctx, `INSERT INTO serials (simulated, serial_key, serial, rom, given_us, unsent) VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (serial_key, simulated) DO UPDATE SET rom = excluded.rom, given_us = excluded.given_us, unsent = excluded.unsent
		WHERE serials.rom = excluded.rom OR serials.rom = '' AND $7 IN (serials.holder, '*')`,
		g.simulated, fold(g.serial), g.serial, g.rom, g.givenUS, unsent, holder)
	if err == nil {
		err = db.QueryRowContext(ctx, `SELECT rom FROM serials WHERE serial_key = $1 AND simulated = $2`, fold(g.serial), g.simulated).Scan(&owner)
	}
	return owner, err
}

// holder names this station in reservations; a copy of the data folder has
// another name, and so cannot use them. A station that has once used a server
// stays shared, even when it is started without the URL.
func (s *Store) holder(ctx context.Context) (name string, shared bool, err error) {
	var server string
	err = s.local.QueryRowContext(ctx, `SELECT server FROM gaugebench`).Scan(&server)
	sum := sha256.Sum256([]byte(s.place + server))
	if server == "" && s.server != nil {
		sum = [sha256.Size]byte{} // what it set aside on its own means nothing to the server
	}
	return fmt.Sprintf("%x", sum[:8]), server != "" || s.server != nil, err
}

func checkSerial(serial string) error {
	if serial == "" || len(serial) > longestName || !utf8.ValidString(serial) || strings.ContainsFunc(serial, unicode.IsControl) {
		return fault.Inputf("%.40q is no serial number: it needs 1 to %d printable characters; scan or type it again", serial, longestName)
	}
	return nil
}

var errNoROM = errors.New("a serial number needs the ROM of its pack")

// ClaimSerial gives a scanned serial number to a pack. Case and outer spaces do
// not make a number new. While a shared server is away, it accepts only a number
// that is this pack's already, or in this station's reserve.
func (s *Store) ClaimSerial(ctx context.Context, rom, serial string) error {
	if rom = fold(rom); rom == "" {
		return errNoROM
	}
	serial = strings.TrimSpace(serial)
	if err := checkSerial(serial); err != nil {
		return err
	}
	s.serialMu.Lock()
	defer s.serialMu.Unlock()
	return s.explain(s.claim(ctx, rom, serial))
}

func (s *Store) claim(ctx context.Context, rom, serial string) error {
	g := grant{s.opts.Simulated, serial, rom, time.Now().UnixMicro()}
	holder, shared, err := s.holder(ctx)
	if err != nil {
		return err
	}
	type entry struct{ rom, holder, clash string }
	known, err := collect(ctx, s.local, func(e *entry) []any { return []any{&e.rom, &e.holder, &e.clash} },
		`SELECT rom, holder, clash FROM serials WHERE serial_key = $1 AND simulated = $2`, fold(serial), g.simulated)
	if err != nil {
		return err
	}
	safe := !shared
	for _, e := range known {
		if e.clash != "" {
			return fault.Failedf("%w: %s", ErrSerialTaken, e.clash)
		}
		if e.rom != "" && e.rom != rom {
			return taken(serial, e.rom)
		}
		safe = safe || e.rom == rom || e.holder == holder
	}
	var owner string
	confirm := func(ctx context.Context) error {
		return s.server.transact(ctx, func(tx querier) (err error) {
			owner, err = g.write(ctx, tx, holder, false)
			return err
		})
	}
	confirmed := true
	if safe {
		confirmed = s.askIfUp(ctx, confirm)
	} else if err := s.insist(ctx, confirm); err != nil {
		return fmt.Errorf("%w, so it is not known whether another station has used serial number %s; try again when the server is back", err, serial)
	}
	if confirmed && owner != rom {
		if _, err := s.local.ExecContext(ctx, `DELETE FROM serials WHERE serial_key = $1 AND simulated = $2 AND rom = ''`, fold(serial), g.simulated); err != nil {
			return err
		}
		return taken(serial, owner)
	}
	if owner, err = g.write(ctx, s.local, anyHolder, !confirmed); err == nil && owner != rom {
		return taken(serial, owner) // by another program in this data folder
	}
	return err
}

// insist is for what the line cannot do without, so it tries even a server that was down.
func (s *Store) insist(ctx context.Context, work func(context.Context) error) error {
	if s.server == nil {
		return fmt.Errorf("%w (this data folder shares one, and --records does not name it)", ErrOffline)
	}
	return s.ask(ctx, moment, func(ctx context.Context) error {
		if err := s.join(ctx); err != nil {
			return err
		}
		return work(ctx)
	})
}

func taken(serial, owner string) error {
	if owner == "" {
		return fault.Failedf("%w: another station has reserved %s; use another label", ErrSerialTaken, serial)
	}
	return fault.Failedf("%w: %s belongs to pack %s; use another label", ErrSerialTaken, serial, owner)
}

// NextSerial gives a pack the next free number of a pattern. A reworked pack keeps its own.
func (s *Store) NextSerial(ctx context.Context, rom string, p Pattern) (string, error) {
	if rom = fold(rom); rom == "" {
		return "", errNoROM
	}
	if err := p.check(); err != nil {
		return "", err
	}
	s.serialMu.Lock()
	defer s.serialMu.Unlock()
	defer s.nudge()
	defer s.patterns.Store(p, true)
	serial, err := s.serialOf(ctx, rom)
	for ; err == nil; serial = "" {
		if serial == "" {
			if serial, err = s.spare(ctx, p); err != nil {
				break
			}
		}
		if err = s.claim(ctx, rom, serial); err == nil {
			return serial, nil
		} else if errors.Is(err, ErrSerialTaken) {
			err = nil
		}
	}
	return "", s.explain(err)
}

// serialOf returns the number that a pack was last given, if any.
func (s *Store) serialOf(ctx context.Context, rom string) (string, error) {
	var latest grant
	look := func(ctx context.Context, db querier) error {
		grants, err := collect(ctx, db, func(g *grant) []any { return []any{&g.serial, &g.givenUS} },
			`SELECT serial, given_us FROM serials WHERE rom = $1 AND simulated = $2 AND clash = ''`, rom, s.opts.Simulated)
		for _, g := range grants {
			if g.givenUS >= latest.givenUS {
				latest = g
			}
		}
		return err
	}
	s.askIfUp(ctx, func(ctx context.Context) error { return look(ctx, s.server) })
	err := look(ctx, s.local)
	return latest.serial, err
}
