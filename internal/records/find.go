package records

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Origin tells records of real packs from those made on the virtual rig.
type Origin int

// The origins.
const (
	AnyOrigin Origin = iota
	Real
	Simulated
)

// Query picks records. Fields that are left empty pick all, and case never matters.
type Query struct {
	ID, ROM, Serial, Lot string // whole
	Text                 string // part of an ID, ROM, serial number, lot, operator, station, recipe, cause or reason
	Outcome              Outcome
	Origin               Origin
	From, To             time.Time // To is not included
	Limit                int
}

// Find returns the records that q picks, newest first.
func (s *Store) Find(ctx context.Context, q Query) ([]Record, error) {
	found := []Record{}
	err := s.Each(ctx, q, func(r *Record) error {
		found = append(found, *r)
		return nil
	})
	return found, err
}

// History returns every attempt at the pack that has name as its serial number
// or as a record's ID, or that has rom; newest first.
func (s *Store) History(ctx context.Context, name, rom string) ([]Record, error) {
	if fold(name) == "" || fold(rom) == "" {
		return nil, nil
	}
	var all []Record
	followed := map[string]bool{"": true}
	for queue := []Query{{Serial: name}, {ID: name}, {ROM: rom}}; len(queue) > 0; queue = queue[1:] {
		found, err := s.Find(ctx, queue[0])
		if err != nil {
			return nil, err
		}
		for _, r := range found {
			if !followed[r.ROM] {
				followed[r.ROM], queue = true, append(queue, Query{ROM: r.ROM})
			}
		}
		all = append(all, found...)
	}
	slices.SortFunc(all, func(a, b Record) int { return byAge(&b, &a) })
	return slices.CompactFunc(all, func(a, b Record) bool { return a.ID == b.ID }), nil
}

func byAge(a, b *Record) int { return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID)) }

// Each is Find in constant memory. It merges the station's records with the
// server's, or warns and goes without if the server is down at the start.
func (s *Store) Each(ctx context.Context, q Query, visit func(*Record) error) error {
	here, there := &cursor{query: q}, &cursor{query: q}
	there.done = !s.askIfUp(ctx, func(ctx context.Context) error { return s.server.PingContext(ctx) })
	for n := 0; q.Limit <= 0 || n < q.Limit; n++ {
		if err := here.fill(ctx, s.local); err != nil {
			return s.explain(err)
		}
		if there.hungry() {
			if err := s.ask(ctx, patience, func(ctx context.Context) error { return there.fill(ctx, s.server) }); err != nil {
				return err
			}
		}
		var next *Record
		switch order := here.compare(there); {
		case len(here.page)+len(there.page) == 0:
			return nil
		case order < 0:
			next = there.take()
		case order > 0:
			next = here.take()
		default:
			there.take() // a station's own copy is never the older
			next = here.take()
		}
		if err := visit(next); err != nil {
			return err
		}
	}
	return nil
}

// cursor reads a page at a time, so that a slow reader holds no lock.
type cursor struct {
	query  Query
	page   []Record
	lastUS int64
	lastID string
	done   bool
}

func (c *cursor) hungry() bool { return len(c.page) == 0 && !c.done }

func (c *cursor) take() *Record {
	r := &c.page[0]
	c.page, c.lastUS, c.lastID = c.page[1:], r.Started.UnixMicro(), r.ID
	return r
}

// compare is positive if c's next record is newer than other's.
func (c *cursor) compare(other *cursor) int {
	if len(c.page) == 0 || len(other.page) == 0 {
		return len(c.page) - len(other.page)
	}
	return byAge(&c.page[0], &other.page[0])
}

var likeEscaper = strings.NewReplacer("!", "!!", "%", "!%", "_", "!_")

func (c *cursor) fill(ctx context.Context, db querier) (err error) {
	if !c.hungry() {
		return nil
	}
	q, conditions, args := c.query, "WHERE TRUE", []any{}
	and := func(wanted bool, condition string, values ...any) {
		if wanted {
			for _, value := range values {
				args = append(args, value)
				condition = strings.Replace(condition, "?", fmt.Sprintf("$%d", len(args)), 1)
			}
			conditions += " AND " + condition
		}
	}
	and(q.ID != "", "id = ?", strings.ToLower(fold(q.ID)))
	and(q.ROM != "", "rom = ?", fold(q.ROM))
	and(q.Serial != "", "serial_key = ?", fold(q.Serial))
	and(q.Lot != "", "lot_key = ?", fold(q.Lot))
	and(q.Text != "", "words LIKE ? ESCAPE '!'", "%"+likeEscaper.Replace(fold(q.Text))+"%")
	and(q.Outcome != "", "outcome = ?", string(q.Outcome))
	and(q.Origin != AnyOrigin, "simulated = ?", q.Origin == Simulated)
	and(!q.From.IsZero(), "started_us >= ?", q.From.UnixMicro())
	and(!q.To.IsZero() && c.lastID == "", "started_us < ?", q.To.UnixMicro())
	and(c.lastID != "", "(started_us, id) < (?, ?)", c.lastUS, c.lastID)
	size := 1000
	if q.Limit > 0 {
		size = min(size, q.Limit)
	}
	c.page, err = selectRecords(ctx, db, fmt.Sprintf("%s ORDER BY started_us DESC, id DESC LIMIT %d", conditions, size), args...)
	c.done = len(c.page) < size
	return err
}
