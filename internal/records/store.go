package records

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
	_ "modernc.org/sqlite" // the driver

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

const fileName = "records.db"

// Options says where records are kept.
type Options struct {
	DataDir string
	URL     string // of a PostgreSQL server, or empty
	Station string // for records that name none
	// Simulated marks every record, and draws serial numbers from a series of
	// their own, so that practice uses up no real ones.
	Simulated bool
	Warn      func(string) // called from any goroutine, one at a time, until Close returns
}

// Store is a station's records. It is safe for concurrent use, also by several programs.
type Store struct {
	opts   Options
	local  *database
	place  string  // tells this data folder from a copy of it
	server *server // nil with no URL

	serialMu sync.Mutex // one serial number is given at a time
	patterns sync.Map   // each Pattern in use, to keep numbers in reserve for
}

// Open opens the records in the data folder, creating them if need be. A server
// that does not answer is a warning; one that refuses the station is an error.
func Open(ctx context.Context, opts Options) (_ *Store, err error) {
	s := &Store{opts: opts}
	var warning sync.Mutex
	s.opts.Warn = func(message string) {
		if opts.Warn != nil {
			warning.Lock()
			defer warning.Unlock()
			opts.Warn(message)
		}
	}
	var remote *database
	if opts.URL != "" {
		if remote, err = openServer(opts.URL); err != nil {
			return nil, err
		}
		s.server = &server{database: remote, wake: make(chan struct{}, 1)}
	}
	if err = s.openLocal(ctx); err == nil && remote != nil {
		err = s.startSending(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.closeDatabases())
	}
	return s, nil
}

func (s *Store) openLocal(ctx context.Context) error {
	path, err := filepath.Abs(filepath.Join(s.opts.DataDir, fileName))
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o750)
	}
	if err != nil {
		return safefile.CannotSave(path, err)
	}
	// SQLite does not wait when two programs switch a new file to WAL at once.
	lock := flock.New(path + ".lock")
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return safefile.CannotSave(path, err)
	}
	defer lock.Close()

	source := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "_txlock=immediate&_pragma=busy_timeout(20000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=fullfsync(1)",
	}
	db, err := sql.Open("sqlite", source.String())
	if err != nil {
		return err
	}
	db.SetMaxOpenConns(1) // goroutines then queue in turn, and do not poll for SQLite's lock
	s.local = &database{DB: db, name: path}
	identity, err := s.local.migrate(ctx)
	host, _ := os.Hostname() // without one, the path has to do
	s.place = identity + "\n" + host + "\n" + path
	return s.explain(err)
}

// explain adds the place and the remedy to an error of the station's own file.
func (s *Store) explain(err error) error {
	if err == nil || fault.KindOf(err) != fault.Hardware || errors.Is(err, ErrOffline) {
		return err
	}
	return fmt.Errorf("cannot use the records in %s: %w; check the disk's free space and the file's permissions, or restore it from a backup", s.local.name, err)
}

// Close gives the server a moment to take what is unsent. The rest waits in the data folder.
func (s *Store) Close() error {
	if s.server != nil {
		s.stopSending()
	}
	return s.closeDatabases()
}

func (s *Store) closeDatabases() (err error) {
	if s.server != nil {
		_ = s.server.Close() // nothing depends on a polite goodbye
	}
	if s.local != nil {
		err = s.local.Close()
	}
	return err
}

// Begin sets r's ID and Attempt, and stores it as unfinished, so that a crash leaves a record too.
func (s *Store) Begin(ctx context.Context, r *Record) error {
	var id [12]byte
	_, _ = rand.Read(id[:]) // never fails
	r.ID, r.Outcome, r.Station = hex.EncodeToString(id[:]), Unfinished, cmp.Or(r.Station, s.opts.Station)
	r.Simulated = r.Simulated || s.opts.Simulated
	if r.Started.IsZero() {
		r.Started = time.Now()
	}
	lastAttempt := func(ctx context.Context, db querier) (n int, err error) {
		if r.ROM != "" { // packs whose ROM could not be read are not one pack
			err = db.QueryRowContext(ctx, `SELECT COALESCE(MAX(attempt), 0) FROM records WHERE rom = $1 AND simulated = $2`, fold(r.ROM), r.Simulated).Scan(&n)
		}
		return n, err
	}
	var elsewhere int
	s.askIfUp(ctx, func(ctx context.Context) (err error) {
		elsewhere, err = lastAttempt(ctx, s.server)
		return err
	})
	defer s.nudge()
	return s.explain(s.local.transact(ctx, func(tx querier) error {
		here, err := lastAttempt(ctx, tx)
		if err == nil {
			r.Attempt = max(here, elsewhere) + 1
			_, err = put(ctx, tx, r, true)
		}
		return err
	}))
}

// Finish stores r for good. It is on disk on return, whatever the state of the
// server, and even if ctx is cancelled, as it is for an aborted attempt.
func (s *Store) Finish(ctx context.Context, r *Record) error {
	if r.ID == "" || r.Outcome == Unfinished || !slices.Contains(Outcomes(), r.Outcome) {
		return fmt.Errorf("record %q cannot be finished as %q: it must be begun, and have an outcome", r.ID, r.Outcome)
	}
	defer s.nudge()
	stored, err := put(context.WithoutCancel(ctx), s.local, r, true)
	if err == nil && !stored {
		return fmt.Errorf("record %s is finished already, and cannot be changed", r.ID)
	}
	return s.explain(err)
}
