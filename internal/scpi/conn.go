// Package scpi talks to instruments that take lines of text. It keeps each
// reply with its query, however late or split the reply comes, and never lets
// silence or an overload pass for a number.
package scpi

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
)

// Dialect holds what differs between instruments. The zero value is plain SCPI.
type Dialect struct {
	End     string        // of each command; "\n" if empty. Replies may end in CR, LF or both.
	Gap     time.Duration // the least time between commands
	Timeout time.Duration // for a reply; 2 s if zero
	// Identify is a query whose answer never changes; "*IDN?" if empty.
	Identify     string
	NoErrorQueue bool
	// StrayZero says that a reading may be followed by a line "0". Ask for those with Reading.
	StrayZero bool
}

// Conn is a conversation with one instrument. It serves one caller at a time.
type Conn struct {
	Dialect
	link  link.Link
	clock clock.Clock

	identity string
	lastSent time.Time
	// lost says that a reply may still be on its way, to a query that was given up.
	lost bool
	// stray says that a zero may be, which would pass for "off".
	stray bool
	// markers is the most identities that may still come, and markersAhead those
	// of them that were asked for before the last query, and so prove nothing.
	markers, markersAhead int
	unread                []byte
	buffer                [1024]byte
}

// New starts a conversation. It sends nothing.
func New(l link.Link, c clock.Clock, d Dialect) *Conn {
	d.End, d.Identify, d.Timeout = cmp.Or(d.End, "\n"), cmp.Or(d.Identify, "*IDN?"), cmp.Or(d.Timeout, 2*time.Second)
	return &Conn{Dialect: d, link: l, clock: clock.OrReal(c)}
}

// Close ends the connection.
func (c *Conn) Close() error { return c.link.Close() }

// Errorf makes an error of the bench that names the instrument's address.
func (c *Conn) Errorf(format string, a ...any) error {
	return fault.Hardwaref("%v: %w", c.link, fmt.Errorf(format, a...))
}

// Identity asks who the instrument is. Call it before any other query.
func (c *Conn) Identity(ctx context.Context) (identity string, err error) {
	// A first line may be spoilt by half a command that a killed program left,
	// or be an answer that it never fetched. So the answer must come twice.
	const tries = 4
	var last string
	for silences, try := 0, 0; try < tries && silences < 2; try++ {
		if identity, err = c.exchange(ctx, c.Identify); errors.Is(err, link.ErrTimeout) {
			silences++
			continue
		}
		if err != nil || identity == last {
			c.identity, c.lost, c.markers = identity, false, max(0, try-1)
			return identity, err
		}
		last = identity
	}
	if err == nil {
		err = c.Errorf("it answers %s differently each time (%q); check the baud rate, and that no other program uses it", c.Identify, identity)
	}
	return "", err
}

// Send sends a command that has no reply. It waits for nothing that is owed, so
// an output can be switched off at any moment.
func (c *Conn) Send(ctx context.Context, command string) error {
	if err := c.clock.Sleep(ctx, c.lastSent.Add(c.Gap).Sub(c.clock.Now())); err != nil {
		return err
	}
	if !c.lost && c.markers == 0 {
		c.unread = c.unread[:0]
		if err := c.link.Discard(); err != nil {
			return err
		}
	}
	err := c.link.Write([]byte(command + c.End))
	c.lastSent = c.clock.Now()
	return err
}

// Query sends a query and returns its answer, trimmed.
func (c *Conn) Query(ctx context.Context, query string) (string, error) {
	if (c.lost || c.stray) && c.identity != "" {
		if err := c.resynchronise(ctx); err != nil {
			return "", err
		}
	}
	return c.exchange(ctx, query)
}

func (c *Conn) exchange(ctx context.Context, query string) (string, error) {
	if err := c.Send(ctx, query); err != nil {
		return "", err
	}
	c.markersAhead = c.markers
	// An identity that was asked for to resynchronise may itself come late.
	answer, err := c.await(ctx, query, func(line string) bool {
		return (line != c.identity || query == c.Identify) && (line != "0" || !c.stray)
	})
	if err == nil {
		c.markers, c.markersAhead = 0, 0 // replies keep their order, so the rest were lost
	}
	return answer, err
}

// resynchronise skips late replies. Flushing would not do: they may come after it.
func (c *Conn) resynchronise(ctx context.Context) error {
	for ; ; c.markersAhead-- {
		if err := c.Send(ctx, c.Identify); err != nil {
			return err
		}
		c.markers++
		if _, err := c.await(ctx, c.Identify, func(line string) bool { return strings.HasSuffix(line, c.identity) }); err != nil {
			return err
		}
		if c.markers--; c.markersAhead == 0 {
			c.lost, c.stray = false, false
			return nil
		}
	}
}

func (c *Conn) await(ctx context.Context, query string, wanted func(line string) bool) (string, error) {
	const longestLine = 1 << 16
	for deadline := c.clock.Now().Add(c.Timeout); ; {
		if end := bytes.IndexAny(c.unread, "\r\n"); end >= 0 {
			line := strings.Trim(string(c.unread[:end]), " \t\x00")
			c.unread = append(c.unread[:0], c.unread[end+1:]...)
			if line != "" && wanted(line) {
				return line, nil
			}
			continue
		}
		n, err := 0, ctx.Err()
		if left := deadline.Sub(c.clock.Now()); err == nil && (left <= 0 || len(c.unread) > longestLine) {
			c.unread, err = c.unread[:0], link.ErrTimeout
		} else if err == nil {
			n, err = c.link.Read(c.buffer[:], left)
		}
		if err != nil {
			if c.lost = true; errors.Is(err, link.ErrTimeout) {
				err = c.Errorf("%w to %q; check the instrument's power and cable, and that it is set to this interface", err, query)
			}
			return "", err
		}
		c.unread = append(c.unread, c.buffer[:n]...)
	}
}
