package serialport

import (
	"sync/atomic"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
)

// Memory is a Port that leads straight to an emulator. It spends on its clock
// the time that a full-duplex wire would take, and the whole of every timeout.
// Closing it looks to its user like a pulled plug.
type Memory struct {
	// Latency is added once to every round trip, as a USB adapter would. Set it
	// before use.
	Latency time.Duration

	name  string
	peer  Peer
	clock clock.Clock
	baud  int

	replies  []byte          // not yet read
	arrivals []time.Duration // when each reaches the host, counted from epoch
	epoch    time.Time
	asked    bool // something was written since the last read

	closed                     atomic.Bool
	roundTrips, sent, received atomic.Int64
}

// Traffic counts what has passed through a Memory port.
type Traffic struct {
	RoundTrips int64 // times the host turned from writing to waiting
	Sent       int64 // bytes written
	Received   int64 // bytes read
}

// NewMemory connects to peer at the given speed, which must be positive. A nil
// clock is the machine's.
func NewMemory(name string, baud int, peer Peer, clk clock.Clock) *Memory {
	clk = clock.OrReal(clk)
	return &Memory{name: name, peer: peer, clock: clk, baud: baud, epoch: clk.Now()}
}

// Traffic returns the counts so far. It may be called at any moment.
func (m *Memory) Traffic() Traffic {
	return Traffic{m.roundTrips.Load(), m.sent.Load(), m.received.Load()}
}

// String implements Port.
func (m *Memory) String() string { return m.name }

// Write implements Port. The peer gets the bytes together, at the moment when
// the last one would arrive.
func (m *Memory) Write(p []byte) error {
	if err := m.checkOpen(); err != nil {
		return err
	}
	byteTime, at := ByteTime(m.baud), m.now()
	clock.Pause(m.clock, time.Duration(len(p))*byteTime)
	m.asked = true
	m.sent.Add(int64(len(p)))
	for _, b := range p {
		at += byteTime
		reply, delay := m.peer.Receive(b, m.baud)
		for _, r := range reply {
			start := at + delay + m.Latency
			if n := len(m.arrivals); n > 0 {
				start = max(start, m.arrivals[n-1])
			}
			m.replies, m.arrivals = append(m.replies, r), append(m.arrivals, start+byteTime)
		}
		if err := m.checkOpen(); err != nil {
			return err
		}
	}
	return nil
}

// ReadFull implements Port.
func (m *Memory) ReadFull(p []byte, timeout time.Duration) (int, error) {
	if err := m.checkOpen(); err != nil || len(p) == 0 {
		return 0, err
	}
	if m.asked {
		m.asked = false
		m.roundTrips.Add(1)
	}
	now := m.now()
	n := copy(p, m.replies[:m.arrivedBy(now+timeout)])
	m.received.Add(int64(n))
	var err error
	if n == len(p) {
		clock.Pause(m.clock, m.arrivals[n-1]-now)
	} else {
		clock.Pause(m.clock, timeout)
		err = timeoutError(m.name, n, len(p), timeout)
	}
	m.drop(n)
	return n, err
}

// DiscardInput implements Port. Replies still on their way survive it.
func (m *Memory) DiscardInput() error {
	if len(m.replies) > 0 {
		m.drop(m.arrivedBy(m.now()))
	}
	return m.checkOpen()
}

// SetBaud implements Port.
func (m *Memory) SetBaud(baud int) error {
	if err := checkBaud(m.name, baud); err != nil {
		return err
	}
	m.baud = baud
	return m.checkOpen()
}

// Break implements Port.
func (m *Memory) Break(d time.Duration) error {
	if err := m.checkOpen(); err != nil {
		return err
	}
	clock.Pause(m.clock, d)
	m.peer.Break()
	return nil
}

// Close implements Port.
func (m *Memory) Close() error {
	m.closed.Store(true)
	return nil
}

func (m *Memory) checkOpen() error {
	if m.closed.Load() {
		return goneError(m.name, errClosed)
	}
	return nil
}

func (m *Memory) now() time.Duration { return m.clock.Now().Sub(m.epoch) }

func (m *Memory) arrivedBy(t time.Duration) int {
	n := len(m.arrivals)
	for n > 0 && m.arrivals[n-1] > t {
		n--
	}
	return n
}

// drop removes the first n replies and keeps the buffers for reuse.
func (m *Memory) drop(n int) {
	m.replies = append(m.replies[:0], m.replies[n:]...)
	m.arrivals = append(m.arrivals[:0], m.arrivals[n:]...)
}
