package tracetest

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/uart"
)

// Player plays one bus. Under a serial adapter the real driver runs against the
// bytes of its port. Other buses are recorded, and so played, as transactions.
//
// The calls go through a trace.Recorder as they did the first time, and each
// entry that it makes must be the trace's next.
type Player struct {
	name, kind, port string
	clock            clock.Clock
	recorder         *trace.Recorder
	left             []call
	departure        error
}

func newPlayer(name string, calls []call) *Player {
	p := &Player{name: name, clock: clock.NewVirtual(time.Time{})}
	p.kind, p.port, _ = strings.Cut(name, ":")
	p.recorder = trace.New(comparer{p}, p.clock)
	for _, c := range calls {
		if c.Link == name || p.isSerial() && c.Link == p.port {
			p.left = append(p.left, c)
		}
	}
	return p
}

func (p *Player) isSerial() bool { return p.kind == "ds2480b" || p.kind == "uart" }

// String returns the bus's name.
func (p *Player) String() string { return p.name }

// Open returns the bus, or the error that opening it gave.
func (p *Player) Open() (bus onewire.BusCloser, err error) {
	switch next := p.next(); {
	case !p.isSerial() || next.Op == "open" && next.Error != "": // a port that never opened has no bytes
		bus, err = playedBus{p}, next.err()
	case p.kind == "uart":
		bus, err = uart.New(p.recorder.Port(playedPort{p}), p.clock)
	default:
		bus, err = ds2480b.New(p.recorder.Port(playedPort{p}), p.clock)
	}
	if err != nil {
		p.recorder.Record(p.name, "open", nil, nil, "", err)
		return nil, err
	}
	return p.recorder.Bus(bus), nil
}

// Repeat makes the recorded transactions again, for a trace whose command cannot be run.
func (p *Player) Repeat() error {
	if !p.isSerial() {
		return fmt.Errorf("%s is recorded as transactions only, so no driver is left to run", p)
	}
	var bus onewire.Bus
	// What each call returns is judged by the entry that it makes.
	for _, c := range p.left {
		switch {
		case p.departure != nil:
			return p.departure
		case c.Op == "open":
			bus, _ = p.Open()
		case c.Op == "tx" && bus != nil:
			_ = bus.Tx(c.sent, make([]byte, max(len(c.received), c.Wanted)), onewire.WeakPullup)
		case c.Op == "search" && bus != nil:
			_, _ = bus.Search(c.Text == trace.SearchText(true))
		}
	}
	return p.Finish()
}

// Ended reports whether the trace has no more calls.
func (p *Player) Ended() bool { return len(p.left) == 0 }

// Finish returns the first departure from the trace. Calls left over are one.
func (p *Player) Finish() error {
	if p.departure == nil && !p.Ended() {
		return fmt.Errorf("line %d: the trace has %s, but the program made no more calls", p.left[0].line, essence(p.left[0].Entry))
	}
	return p.departure
}

// next is the call that is due. When none is, it is one that fails.
func (p *Player) next() call {
	if p.departure != nil || p.Ended() {
		return call{Entry: trace.Entry{Error: "the trace does not go on"}}
	}
	return p.left[0]
}

// comparer takes the recorder's lines.
type comparer struct{ *Player }

func (p comparer) Write(line []byte) (int, error) {
	var made trace.Entry
	if err := json.Unmarshal(line, &made); err != nil {
		return 0, err // and its call is left over
	}
	p.compare(made)
	return len(line), nil
}

func (p comparer) compare(made trace.Entry) {
	switch {
	case p.departure != nil:
	case p.Ended():
		p.departure = fmt.Errorf("the trace has ended, but the program went on with %s", essence(made))
	case essence(made) != essence(p.left[0].Entry):
		p.departure = fmt.Errorf("line %d: the trace has %s, but the program made %s", p.left[0].line, essence(p.left[0].Entry), essence(made))
	default:
		p.left = p.left[1:]
	}
}

// essence leaves out the time and the wording of an error, which may change.
func essence(e trace.Entry) string {
	if e.Seconds, e.Link = 0, ""; e.Error != "" {
		e.Error = "failed"
	}
	line, _ := json.Marshal(e) // it holds only strings and whole numbers
	return strings.Replace(string(line), `"t_s":0,"link":"",`, "", 1)
}
