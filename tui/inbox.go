package tui

import (
	"sync"

	"github.com/gaugebench/gaugebench/bench"
)

// inbox holds events until the next frame, so that drawing costs the same
// however fast they come.
type inbox struct {
	mu     sync.Mutex
	events []bench.Event
}

func (b *inbox) put(e bench.Event) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.events = append(b.events, e)
}

func (b *inbox) take() []bench.Event {
	b.mu.Lock()
	defer b.mu.Unlock()
	events := b.events
	b.events = nil
	return events
}
