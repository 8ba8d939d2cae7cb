package records

import (
	"context"
	"fmt"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Status says how a station stands with its server.
type Status struct {
	Unsent   int      `json:"unsent"`           // records
	Reserved int      `json:"reserved_serials"` // that it can give while the server is down
	Clashes  []string `json:"serial_clashes"`   // numbers that two packs were given out of the server's sight
}

// Status needs no server.
func (s *Store) Status(ctx context.Context) (status Status, err error) {
	holder, _, err := s.holder(ctx)
	if err == nil {
		err = s.local.QueryRowContext(ctx, `SELECT (SELECT COUNT(*) FROM records WHERE unsent),
			(SELECT COUNT(*) FROM serials WHERE rom = '' AND holder = $1)`, holder).Scan(&status.Unsent, &status.Reserved)
	}
	if err == nil {
		status.Clashes, err = collect(ctx, s.local, oneText, `SELECT clash FROM serials WHERE clash <> '' ORDER BY serial_key`)
	}
	status.Clashes = append([]string{}, status.Clashes...)
	return status, s.explain(err)
}

// Sync returns once the server has all that this station has.
func (s *Store) Sync(ctx context.Context) error {
	if s.server == nil {
		return fault.Inputf("no records server was named; give --records URL, or set GAUGEBENCH_RECORDS")
	}
	if s.server.down.Load() {
		// The sender may be waiting on a mute server: do not queue behind it.
		if err := s.ask(ctx, 2*moment, s.join); err != nil {
			return err
		}
	}
	return s.send(ctx)
}

// send empties the outbox. An entry leaves it only after the server has
// committed, and the server ignores a repeat, so each takes effect once.
func (s *Store) send(ctx context.Context) error {
	s.server.sending.Lock()
	defer s.server.sending.Unlock()
	if err := s.ask(ctx, patience, s.join); err != nil {
		return err
	}
	for _, batch := range []func(context.Context) (bool, error){s.sendSerials, s.topUp, s.sendRecords} {
		for more := true; more; {
			if err := s.ask(ctx, patience, func(ctx context.Context) (err error) {
				more, err = batch(ctx)
				return err
			}); err != nil {
				return err
			}
		}
	}
	if s.server.down.Swap(false) {
		s.opts.Warn("the records server answers again, and has all of this station's records")
	}
	return nil
}

const batchSize = 100

func (s *Store) sendRecords(ctx context.Context) (more bool, err error) {
	batch, err := selectRecords(ctx, s.local, `WHERE unsent ORDER BY started_us LIMIT $1`, batchSize)
	if len(batch) == 0 || err != nil {
		return false, err
	}
	if err := each(ctx, s.server.database, batch, func(tx querier, r *Record) error {
		_, err := put(ctx, tx, r, false)
		return err
	}); err != nil {
		return false, err
	}
	return true, each(ctx, s.local, batch, func(tx querier, r *Record) error {
		// One that was finished meanwhile stays in the outbox.
		_, err := tx.ExecContext(ctx, `UPDATE records SET unsent = FALSE WHERE id = $1 AND outcome = $2`, r.ID, string(r.Outcome))
		return err
	})
}

// sendSerials tells the server of numbers given without it. They are on packs
// already, so they displace other stations' reservations.
func (s *Store) sendSerials(ctx context.Context) (more bool, err error) {
	type sent struct {
		grant
		clash string
	}
	batch, err := collect(ctx, s.local, func(g *sent) []any { return []any{&g.simulated, &g.serial, &g.rom, &g.givenUS} },
		`SELECT simulated, serial, rom, given_us FROM serials WHERE unsent ORDER BY serial_key LIMIT $1`, batchSize)
	if len(batch) == 0 || err != nil {
		return false, err
	}
	if err := each(ctx, s.server.database, batch, func(tx querier, g *sent) error {
		owner, err := g.write(ctx, tx, anyHolder, false)
		if owner != g.rom {
			g.clash = fmt.Sprintf("serial number %s is on pack %s from this station, and on pack %s from another; put %[2]s through the line again for a new number", g.serial, g.rom, owner)
		}
		return err
	}); err != nil {
		return false, err
	}
	err = each(ctx, s.local, batch, func(tx querier, g *sent) error {
		_, err := tx.ExecContext(ctx, `UPDATE serials SET unsent = FALSE, clash = $1 WHERE serial_key = $2 AND simulated = $3`, g.clash, fold(g.serial), g.simulated)
		return err
	})
	for _, g := range batch {
		if g.clash != "" && err == nil {
			s.opts.Warn(g.clash)
		}
	}
	return true, err
}

// each does work for all items in one transaction.
func each[T any](ctx context.Context, db *database, items []T, work func(querier, *T) error) error {
	return db.transact(ctx, func(tx querier) error {
		for i := range items {
			if err := work(tx, &items[i]); err != nil {
				return err
			}
		}
		return nil
	})
}
