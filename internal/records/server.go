package records

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gaugebench/gaugebench/internal/fault"
)

const (
	moment    = time.Second      // the longest that the line waits for an answer
	patience  = 20 * time.Second // for one batch in the background, or one page of a search
	retryTime = 3 * time.Second
)

// server is the shared database, and what is known of its state.
type server struct {
	*database
	down atomic.Bool // the line does not wait for it until the sender has got through again
	wake chan struct{}
	stop func()

	sending sync.Mutex
}

// startSending greets the server, and leaves a goroutine to empty the outbox.
func (s *Store) startSending(ctx context.Context) error {
	err := s.ask(ctx, 2*moment, func(ctx context.Context) error {
		err := s.join(ctx)
		// Bad login, no such database, or no right to it: waiting will not help.
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && (strings.HasPrefix(refusal.Code, "28") || refusal.Code == "3D000" || strings.HasPrefix(refusal.Code, "42")) {
			return fault.Inputf("the records server %s refuses this station: %s; check the user, password and database in the URL, and the user's rights", s.server.name, refusal.Message)
		}
		return err
	})
	if fault.KindOf(err) == fault.Input {
		return err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var sender sync.WaitGroup
	s.server.stop = func() { cancel(); sender.Wait() }
	sender.Go(func() {
		for ctx.Err() == nil {
			wake := s.server.wake
			if s.send(ctx) != nil {
				wake = nil
			}
			select {
			case <-ctx.Done():
			case <-wake:
			case <-time.After(retryTime):
			}
		}
	})
	return nil
}

func (s *Store) stopSending() {
	s.server.stop()
	ctx, cancel := context.WithTimeout(context.Background(), 2*moment)
	defer cancel()
	if !s.server.down.Load() && s.send(ctx) == nil {
		return
	}
	if status, err := s.Status(context.Background()); err == nil && status.Unsent > 0 {
		s.opts.Warn(fmt.Sprintf("records not yet on the server: %d; they go at the next start, or with \"gaugebench records sync\"", status.Unsent))
	}
}

func (s *Store) nudge() {
	if s.server != nil {
		select {
		case s.server.wake <- struct{}{}:
		default:
		}
	}
}

// ask does work on the server within a time limit, and warns once when it starts to fail.
func (s *Store) ask(ctx context.Context, limit time.Duration, work func(context.Context) error) error {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := work(limited)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case fault.KindOf(err) == fault.Input:
		s.server.down.Store(true)
		return err
	}
	cause := err.Error()
	if limited.Err() != nil {
		cause = "no answer in " + limit.String()
	} else if at := strings.LastIndex(cause, ": "); at >= 0 {
		cause = cause[at+2:] // the driver lists every address and mode that it tried
	}
	err = fmt.Errorf("%w (%s: %s)", ErrOffline, s.server.name, cause)
	if !s.server.down.Swap(true) {
		s.opts.Warn(err.Error() + "; records are kept on this station and sent later, and searches show only this station's")
	}
	return err
}

// askIfUp is for what the line can do without. It reports whether work was done.
func (s *Store) askIfUp(ctx context.Context, work func(context.Context) error) bool {
	return s.server != nil && !s.server.down.Load() && s.ask(ctx, moment, work) == nil
}

// join checks the server's schema. If it is not the server that this station
// last used, all that the station has is queued for it.
func (s *Store) join(ctx context.Context) error {
	identity, err := s.server.migrate(ctx)
	if err != nil {
		return err
	}
	return s.local.transact(ctx, func(tx querier) error {
		moved, err := changes(ctx, tx, `UPDATE gaugebench SET server = $1 WHERE server <> $1`, identity)
		if moved && err == nil {
			_, err = tx.ExecContext(ctx, `UPDATE records SET unsent = TRUE WHERE NOT unsent;
				DELETE FROM serials WHERE rom = ''; UPDATE serials SET unsent = TRUE WHERE NOT unsent`)
		}
		return err
	})
}
