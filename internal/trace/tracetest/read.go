// Package tracetest plays a recorded trace back to the real drivers, and
// reports the first call in which they depart from it.
package tracetest

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/trace"
)

// Trace is a parsed trace file.
type Trace struct {
	trace.Header
	calls []call
}

type call struct {
	trace.Entry
	line           int
	sent, received []byte
}

// Parse reads a trace, also one whose line ends were changed in the mail.
func Parse(data []byte) (*Trace, error) {
	lines := strings.Split(strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff")), "\n")
	t := &Trace{}
	if err := json.Unmarshal([]byte(lines[0]), &t.Header); err != nil || t.Format < 1 {
		return nil, errors.New("line 1 gives no format; give a whole file as --trace wrote it")
	}
	if t.Format > trace.Format {
		return nil, fmt.Errorf("the trace is in format %d, and this gaugebench reads up to format %d; upgrade gaugebench", t.Format, trace.Format)
	}
	for i, line := range lines[1:] {
		c := call{line: i + 2}
		if err := c.parse(line); err != nil {
			return nil, fmt.Errorf("line %d is damaged: %w", c.line, err)
		}
		t.calls = append(t.calls, c)
	}
	return t, nil
}

func (c *call) parse(line string) (err error) {
	const longestRead = 1 << 16
	if err := json.Unmarshal([]byte(line), &c.Entry); err != nil {
		return err
	}
	if c.sent, err = hex.DecodeString(c.Sent); err != nil {
		return err
	}
	if c.received, err = hex.DecodeString(c.Received); err != nil {
		return err
	}
	switch {
	case c.Link == "" || c.Op == "":
		return errors.New("it lacks its link or its op")
	case c.Wanted < 0 || c.Wanted > longestRead:
		return fmt.Errorf("wanted_bytes is outside 0 to %d", longestRead)
	case c.Op == "search" && len(c.received)%8 != 0:
		return errors.New("it holds part of a ROM")
	}
	return nil
}

// Buses returns a player for each 1-Wire bus that the trace opens. The lines of
// instruments belong to none.
func (t *Trace) Buses() (players []*Player) {
	for _, c := range t.calls {
		if c.Op == "open" && !slices.ContainsFunc(players, func(p *Player) bool { return p.name == c.Link }) {
			players = append(players, newPlayer(c.Link, t.calls))
		}
	}
	return players
}

// err is the error that the call ended in, as far as a caller can tell.
func (c call) err() error {
	if c.Error == "" {
		return nil
	}
	return recordedError{c.Error, c.Kind}
}

type recordedError struct{ text, kind string }

func (e recordedError) Error() string   { return e.text }
func (e recordedError) NoDevices() bool { return e.kind == trace.KindNobody }
func (e recordedError) IsShorted() bool { return e.kind == trace.KindShort }
func (e recordedError) BusError() bool  { return e.kind == trace.KindNoise || e.IsShorted() }
func (e recordedError) Is(target error) bool {
	return e.kind == trace.KindTimeout && target == os.ErrDeadlineExceeded || e.kind == trace.KindGone && target == serialport.ErrGone
}
