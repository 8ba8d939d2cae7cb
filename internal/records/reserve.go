package records

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// A station reserves a block whenever it has less than half of one left.
const blockSize = 500

// Pattern is a series of serial numbers: Prefix, a count from First padded to
// Digits, and Suffix. With no Digits the count has any length.
type Pattern struct {
	Prefix, Suffix string
	Digits         int
	First          int64
}

const mostDigits = 18

func (p Pattern) check() error {
	if p.Digits < 0 || p.Digits > mostDigits || p.First < 0 || p.First > p.last() {
		return fault.Inputf("serial numbers cannot have %d digits and start at %d; give up to %d digits, and a first number that fits them", p.Digits, p.First, mostDigits)
	}
	return checkSerial(p.format(p.last()))
}

func (p Pattern) format(n int64) string {
	return strings.TrimSpace(fmt.Sprintf("%s%0*d%s", p.Prefix, p.Digits, n, p.Suffix))
}

func (p Pattern) last() int64 {
	limit := int64(1)
	for i := 0; i < mostDigits && (i < p.Digits || p.Digits == 0); i++ {
		limit *= 10
	}
	return limit - 1
}

func (s *Store) key(p Pattern) string {
	return fmt.Sprintf("%q %d %q %d %t", p.Prefix, p.Digits, p.Suffix, p.First, s.opts.Simulated)
}

// spare returns the lowest number in this station's reserve, which it fills if need be.
func (s *Store) spare(ctx context.Context, p Pattern) (string, error) {
	for usedUp := false; ; {
		holder, shared, err := s.holder(ctx)
		if err != nil {
			return "", err
		}
		spares, err := s.spares(ctx, s.local, holder, p, 1)
		switch {
		case err != nil:
			return "", err
		case len(spares) > 0:
			return spares[0], nil
		case usedUp:
			return "", fault.Inputf("all serial numbers up to %s are given or reserved; give the recipe more digits or another prefix", p.format(p.last()))
		case !shared:
			usedUp, err = s.reserve(ctx, s.local, holder, p, 1)
		default:
			if err = s.insist(ctx, func(ctx context.Context) (err error) {
				if holder, _, err = s.holder(ctx); err == nil { // it may just have joined
					usedUp, err = s.reserve(ctx, s.server.database, holder, p, blockSize)
				}
				return err
			}); err != nil {
				err = fmt.Errorf("%w, and this station has no serial numbers in reserve; try again when the server is back", err)
			}
		}
		if err != nil {
			return "", err
		}
	}
}

func (s *Store) spares(ctx context.Context, db querier, holder string, p Pattern, limit int) ([]string, error) {
	return collect(ctx, db, oneText, `SELECT serial FROM serials WHERE rom = '' AND holder = $1 AND pattern = $2 ORDER BY number LIMIT $3`, holder, s.key(p), limit)
}

// reserve sets aside, in from and then at this station, those of the next count
// numbers that are free. Each is a row, so patterns that overlap cannot collide.
// A crash half way leaves a gap in the series, and nothing worse.
func (s *Store) reserve(ctx context.Context, from *database, holder string, p Pattern, count int64) (usedUp bool, err error) {
	// What this station counted on its own needs no second look.
	start := p.First
	if err := s.local.QueryRowContext(ctx, `SELECT COALESCE(MAX(next), $1) FROM counters WHERE pattern = $2`, start, s.key(p)).Scan(&start); err != nil {
		return false, err
	}
	insert := func(ctx context.Context, db querier, numbers []int64) ([]int64, error) {
		if len(numbers) == 0 {
			return nil, nil
		}
		var values []string
		args := []any{s.opts.Simulated, holder, s.key(p)}
		for _, n := range numbers {
			values = append(values, fmt.Sprintf("($1, $2, $3, $%d, $%d, $%d)", len(args)+1, len(args)+2, len(args)+3))
			args = append(args, fold(p.format(n)), p.format(n), n)
		}
		return collect(ctx, db, func(n *int64) []any { return []any{n} }, `INSERT INTO serials (simulated, holder, pattern, serial_key, serial, number)
			VALUES `+strings.Join(values, ", ")+` ON CONFLICT DO NOTHING RETURNING number`, args...)
	}
	var numbers []int64
	err = from.transact(ctx, func(tx querier) error {
		var next int64
		err := tx.QueryRowContext(ctx, `INSERT INTO counters (pattern, next) VALUES ($1, $2) ON CONFLICT (pattern) DO UPDATE
			SET next = CASE WHEN counters.next + $3 > excluded.next THEN counters.next + $3 ELSE excluded.next END RETURNING next`,
			s.key(p), start+count, count).Scan(&next)
		if err != nil {
			return err
		}
		for n := next - count; n < next && n <= p.last(); n++ {
			numbers = append(numbers, n)
		}
		usedUp = next > p.last()
		numbers, err = insert(ctx, tx, numbers)
		return err
	})
	if err == nil && from != s.local {
		// The server's deadline is not for the station's disk. SQLite binds a long list slowly.
		ctx := context.WithoutCancel(ctx)
		err = each(ctx, s.local, slices.Collect(slices.Chunk(numbers, 10)), func(tx querier, few *[]int64) error {
			_, err := insert(ctx, tx, *few)
			return err
		})
	}
	return usedUp, err
}

// topUp keeps a block in reserve for each pattern in use, and drops the
// numbers that a station which joined later turned out to have used.
func (s *Store) topUp(ctx context.Context) (more bool, err error) {
	holder, _, err := s.holder(ctx)
	if err != nil {
		return false, err
	}
	for key := range s.patterns.Range {
		p, _ := key.(Pattern)
		const all = 100 * blockSize
		here, err := s.spares(ctx, s.local, holder, p, all)
		if err != nil {
			return false, err
		}
		held, err := s.spares(ctx, s.server, holder, p, all)
		if err != nil {
			return false, err
		}
		left := len(here)
		lost := slices.DeleteFunc(here, func(serial string) bool { return slices.Contains(held, serial) })
		if err := each(ctx, s.local, lost, func(tx querier, serial *string) error {
			_, err := tx.ExecContext(ctx, `DELETE FROM serials WHERE serial_key = $1 AND simulated = $2 AND rom = ''`, fold(*serial), s.opts.Simulated)
			return err
		}); err != nil {
			return false, err
		}
		if left-len(lost) < blockSize/2 {
			usedUp, err := s.reserve(ctx, s.server.database, holder, p, blockSize)
			if err != nil {
				return false, err
			}
			more = more || !usedUp
		}
	}
	return more, nil
}
