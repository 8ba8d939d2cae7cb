package records

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// migrations[n] takes either database from version n to n+1. Add to the list;
// never change an entry.
var migrations = []string{`
CREATE TABLE records (
	id TEXT /*bytewise*/ PRIMARY KEY, started_us BIGINT NOT NULL, seconds DOUBLE PRECISION NOT NULL,
	rom TEXT NOT NULL, serial TEXT NOT NULL, lot TEXT NOT NULL, operator TEXT NOT NULL,
	station TEXT NOT NULL, fixture TEXT NOT NULL, recipe TEXT NOT NULL, recipe_hash TEXT NOT NULL,
	tool TEXT NOT NULL, simulated BOOLEAN NOT NULL, eeprom_before TEXT NOT NULL, eeprom_after TEXT NOT NULL,
	measurements TEXT NOT NULL, outcome TEXT NOT NULL, cause TEXT NOT NULL, reason TEXT NOT NULL,
	attempt INTEGER NOT NULL, serial_key TEXT NOT NULL, lot_key TEXT NOT NULL, words TEXT NOT NULL,
	unsent BOOLEAN NOT NULL
);
CREATE INDEX records_time ON records (started_us, id);
CREATE INDEX records_rom ON records (rom, started_us, id);
CREATE INDEX records_serial ON records (serial_key, started_us, id);
CREATE INDEX records_lot ON records (lot_key, started_us, id);
CREATE INDEX records_outbox ON records (started_us) WHERE unsent;
CREATE TABLE serials (
	simulated BOOLEAN NOT NULL, serial_key TEXT NOT NULL, serial TEXT NOT NULL,
	rom TEXT NOT NULL DEFAULT '', given_us BIGINT NOT NULL DEFAULT 0,
	holder TEXT NOT NULL DEFAULT '', pattern TEXT NOT NULL DEFAULT '', number BIGINT NOT NULL DEFAULT 0,
	unsent BOOLEAN NOT NULL DEFAULT FALSE, clash TEXT NOT NULL DEFAULT '',
	PRIMARY KEY (serial_key, simulated)
);
CREATE INDEX serials_rom ON serials (rom, holder, pattern, number);
CREATE INDEX serials_outbox ON serials (serial_key) WHERE unsent;
CREATE TABLE counters (pattern TEXT PRIMARY KEY, next BIGINT NOT NULL)`,
}

// querier is a database or a transaction.
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// database is the station's file or the server. Both take the same SQL.
type database struct {
	*sql.DB
	name     string // for messages, with no password
	postgres bool
}

func (db *database) transact(ctx context.Context, work func(tx querier) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if db.postgres {
		// A station that freezes must not keep its locks, and "stored" must mean on disk.
		_, err = tx.ExecContext(ctx, `SET LOCAL idle_in_transaction_session_timeout = '10s'; SET LOCAL synchronous_commit = on`)
	}
	if err == nil {
		err = work(tx)
	}
	if err != nil {
		_ = tx.Rollback() // the first error says more
		return err
	}
	return tx.Commit()
}

// migrate brings the schema up to date, and returns the database's identity.
func (db *database) migrate(ctx context.Context) (identity string, err error) {
	const readVersion = `SELECT version, identity FROM gaugebench`
	var version int
	if db.QueryRowContext(ctx, readVersion).Scan(&version, &identity) == nil && version == len(migrations) {
		return identity, nil // needs no right to create tables
	}
	err = db.transact(ctx, func(tx querier) error {
		setUp := `CREATE TABLE IF NOT EXISTS gaugebench (version INTEGER NOT NULL, identity TEXT NOT NULL, server TEXT NOT NULL)`
		if db.postgres {
			setUp = `SELECT pg_advisory_xact_lock(2780); ` + setUp
		}
		if _, err := tx.ExecContext(ctx, setUp); err != nil {
			return err
		}
		err := tx.QueryRowContext(ctx, readVersion).Scan(&version, &identity)
		if errors.Is(err, sql.ErrNoRows) {
			identity = rand.Text()
			_, err = tx.ExecContext(ctx, `INSERT INTO gaugebench VALUES (0, $1, '')`, identity)
		}
		if err != nil {
			return err
		}
		if version < 0 || version > len(migrations) {
			return fault.Inputf("the records in %s have schema version %d, and this gaugebench knows up to %d; install a newer one", db.name, version, len(migrations))
		}
		for _, step := range migrations[version:] {
			if db.postgres {
				step = strings.ReplaceAll(step, "/*bytewise*/", `COLLATE "C"`)
			}
			if _, err := tx.ExecContext(ctx, step); err != nil {
				return err
			}
		}
		_, err = tx.ExecContext(ctx, `UPDATE gaugebench SET version = $1`, len(migrations))
		return err
	})
	return identity, err
}

// collect runs a query and scans each row into the fields that into names.
func collect[T any](ctx context.Context, db querier, into func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		var item T
		if err := rows.Scan(into(&item)...); err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

func oneText(s *string) []any { return []any{s} }

// changes runs a statement and reports whether it touched a row.
func changes(ctx context.Context, db querier, statement string, args ...any) (bool, error) {
	result, err := db.ExecContext(ctx, statement, args...)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}
