package tracetest

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"periph.io/x/conn/v3/onewire"
)

// playedPort and playedBus answer with the call that is due, whatever is asked.
// The recorder above them shows whether that was the right question.
type (
	playedPort struct{ p *Player }
	playedBus  struct{ p *Player }
)

func (s playedPort) String() string            { return s.p.port }
func (s playedPort) Write([]byte) error        { return s.p.next().err() }
func (s playedPort) SetBaud(int) error         { return s.p.next().err() }
func (s playedPort) Break(time.Duration) error { return s.p.next().err() }
func (s playedPort) Close() error              { return nil }

func (s playedPort) ReadFull(b []byte, _ time.Duration) (int, error) {
	c := s.p.next()
	if c.Error == "" && len(c.received) < len(b) {
		return 0, fmt.Errorf("%d bytes were asked for, and the trace has %d", len(b), len(c.received))
	}
	return copy(b, c.received), c.err()
}

func (s playedPort) DiscardInput() error {
	if c := s.p.next(); c.Op == "discard" {
		return c.err()
	}
	return nil
}

func (b playedBus) String() string { return b.p.name }
func (b playedBus) Close() error   { return nil }

func (b playedBus) Tx(_, r []byte, _ onewire.Pullup) error {
	c := b.p.next()
	copy(r, c.received)
	return c.err()
}

func (b playedBus) Search(bool) (found []onewire.Address, err error) {
	c := b.p.next()
	if c.Op == "search" {
		for rom := range slices.Chunk(c.received, 8) {
			found = append(found, onewire.Address(binary.LittleEndian.Uint64(rom)))
		}
	}
	return found, c.err()
}
