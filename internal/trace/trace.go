// Package trace records the traffic on buses and instrument links, a JSON line
// for each call. Package tracetest plays such a record back.
package trace

import (
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Format is the version in a trace's first line.
const Format = 1

// Header is a trace's first line.
type Header struct {
	Format  int       `json:"format"`
	Tool    string    `json:"tool_version"`
	Started time.Time `json:"started"`
	Command []string  `json:"command"`
}

// Entry is one call. A 1-Wire bus has the operations open, tx and search; the
// link under an adapter or an instrument has write, read, and those that set it
// up. An entry is made when its call ends, so a bus's follows those of its port.
type Entry struct {
	Seconds  float64 `json:"t_s"`
	Link     string  `json:"link"`
	Op       string  `json:"op"`
	Sent     string  `json:"sent_hex,omitempty"`
	Received string  `json:"received_hex,omitempty"`
	Wanted   int     `json:"wanted_bytes,omitempty"` // what a failed tx was to read
	Text     string  `json:"text,omitempty"`         // the same for people, or a setting
	Error    string  `json:"error,omitempty"`
	Kind     string  `json:"error_kind,omitempty"` // what a caller may tell apart
}

// Recorder writes entries. A nil Recorder records nothing.
type Recorder struct {
	mu      sync.Mutex
	out     *json.Encoder
	clock   clock.Clock
	started time.Time
}

// New returns a recorder that gives w one whole line at a time, or nil if w is
// nil. A failing writer never disturbs the traffic: its owner must watch it.
func New(w io.Writer, c clock.Clock) *Recorder {
	if w == nil {
		return nil
	}
	c = clock.OrReal(c)
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	return &Recorder{out: out, clock: c, started: c.Now()}
}

// Record notes one call.
func (r *Recorder) Record(link, op string, sent, received []byte, text string, err error) {
	if r != nil {
		r.add(newEntry(link, op, sent, received, text, err))
	}
}

func newEntry(link, op string, sent, received []byte, text string, err error) Entry {
	e := Entry{Link: link, Op: op, Sent: fmt.Sprintf("%X", sent), Received: fmt.Sprintf("%X", received), Text: text}
	if err != nil {
		e.Error, e.Kind = err.Error(), kindOf(err)
	}
	return e
}

func (r *Recorder) add(e Entry) {
	r.mu.Lock()
	defer r.mu.Unlock()
	e.Seconds = units.Round(r.clock.Now().Sub(r.started).Seconds(), 4)
	_ = r.out.Encode(e)
}
