package bench

import (
	"fmt"
	"sync"
)

// relay passes events to a listener without ever waiting for it: a terminal
// that is paused must not leave a load unwatched.
type relay struct {
	mu      sync.Mutex
	waiting []Event
	wake    chan struct{}
	done    chan struct{}
}

// startRelay calls listen for each event sent. If listen panics, failed is told.
func startRelay(listen func(Event), failed func(error)) *relay {
	if listen == nil {
		return nil
	}
	r := &relay{wake: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		defer close(r.done)
		defer func() {
			if p := recover(); p != nil {
				failed(fmt.Errorf("the display failed: %v", p))
			}
		}()
		for range r.wake {
			r.mu.Lock()
			batch := r.waiting
			r.waiting = nil
			r.mu.Unlock()
			for _, e := range batch {
				listen(e)
			}
		}
	}()
	return r
}

func (r *relay) send(e Event) {
	const backlog = 4096
	if r == nil {
		return
	}
	r.mu.Lock()
	if _, isSample := e.(Sample); !isSample || len(r.waiting) < backlog {
		r.waiting = append(r.waiting, e)
	}
	r.mu.Unlock()
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// drain returns once the listener has had everything.
func (r *relay) drain() {
	if r != nil {
		close(r.wake)
		<-r.done
	}
}
