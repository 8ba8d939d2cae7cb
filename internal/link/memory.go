package link

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Peer is an emulated instrument. It is given bytes as they come, in any pieces.
type Peer func(p []byte) []Reply

// Reply is a piece of an answer, and how long after the one before it is sent.
// As an alias it is also instrsim's Reply, and neither package imports the other.
type Reply = struct {
	Data  []byte
	After time.Duration
}

const memoryKind = "emulator"

var (
	published sync.Map // of *memory, by address
	serial    atomic.Int64
)

// Publish returns an address that leads to peer, and that can be opened once.
// Every wait on that link is spent on c.
func Publish(name string, peer Peer, c clock.Clock) string {
	address := fmt.Sprintf("%s:%d", memoryKind, serial.Add(1))
	published.Store(address, &memory{name: memoryKind + ":" + name, peer: peer, clock: c})
	return address
}

func openMemory(address string) (Link, error) {
	m, ok := published.LoadAndDelete(address)
	if !ok {
		return nil, fault.Inputf("there is no emulator at %q", address)
	}
	return m.(*memory), nil
}

type memory struct {
	name    string
	peer    Peer
	clock   clock.Clock
	pending []arrival
}

type arrival struct {
	data []byte
	at   time.Time
}

func (m *memory) String() string { return m.name }
func (m *memory) Close() error   { return nil }

func (m *memory) Write(p []byte) error {
	at := m.clock.Now()
	if n := len(m.pending); n > 0 && m.pending[n-1].at.After(at) {
		at = m.pending[n-1].at
	}
	for _, reply := range m.peer(p) {
		at = at.Add(reply.After)
		m.pending = append(m.pending, arrival{reply.Data, at})
	}
	return nil
}

func (m *memory) Read(p []byte, timeout time.Duration) (int, error) {
	now := m.clock.Now()
	if len(m.pending) == 0 || m.pending[0].at.Sub(now) > timeout {
		clock.Pause(m.clock, timeout)
		return 0, ErrTimeout
	}
	first := &m.pending[0]
	clock.Pause(m.clock, first.at.Sub(now))
	n := copy(p, first.data)
	if first.data = first.data[n:]; len(first.data) == 0 {
		m.pending = append(m.pending[:0], m.pending[1:]...)
	}
	return n, nil
}

func (m *memory) Discard() error {
	for len(m.pending) > 0 && !m.pending[0].at.After(m.clock.Now()) {
		m.pending = m.pending[1:]
	}
	return nil
}
