package tui

import "sync"

// mailbox holds what jobs send until the next frame, so that a job never waits
// for the screen, and drawing costs the same however fast things come.
type mailbox[T any] struct {
	mu    *sync.Mutex
	items *[]T
	// filled has a token when there is something to take.
	filled chan struct{}
}

func newMailbox[T any]() mailbox[T] {
	return mailbox[T]{mu: new(sync.Mutex), items: new([]T), filled: make(chan struct{}, 1)}
}

func (m mailbox[T]) put(item T) {
	m.mu.Lock()
	defer m.mu.Unlock()
	*m.items = append(*m.items, item)
	select {
	case m.filled <- struct{}{}:
	default:
	}
}

func (m mailbox[T]) take() (items []T) {
	m.mu.Lock()
	defer m.mu.Unlock()
	items, *m.items = *m.items, nil
	return items
}
