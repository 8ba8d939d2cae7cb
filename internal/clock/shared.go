package clock

import (
	"context"
	"slices"
	"sync"
	"time"
)

// Shared is a virtual clock for several tasks, whose waits overlap as they do
// in real time. One task runs at a time, until it sleeps, and then the one that
// is due first; so a run can be repeated exactly. A task must therefore wait
// for another only by sleeping.
type Shared struct {
	virtual *Virtual
	asleep  []sleeper // by due time; only the running task touches it
}

type sleeper struct {
	due  time.Time
	wake chan struct{}
}

// NewShared returns a clock that stands at start, and is held to speed times
// real time. Zero is no limit.
func NewShared(start time.Time, speed float64) *Shared {
	s := &Shared{virtual: NewVirtual(start)}
	s.virtual.SetSpeed(speed)
	return s
}

// Now implements Clock.
func (s *Shared) Now() time.Time { return s.virtual.Now() }

// Sleep implements Clock. It notices the end of ctx within a quarter of a second.
func (s *Shared) Sleep(ctx context.Context, d time.Duration) error {
	const slice = 250 * time.Millisecond
	for ; d > 0 && ctx.Err() == nil; d -= slice {
		step := min(d, slice)
		due := s.Now().Add(step)
		if len(s.asleep) == 0 || due.Before(s.asleep[0].due) {
			Pause(s.virtual, step)
			continue
		}
		wake := s.enqueue(due)
		s.wakeNext()
		<-wake
	}
	return ctx.Err()
}

func (s *Shared) enqueue(due time.Time) <-chan struct{} {
	at := len(s.asleep)
	for at > 0 && s.asleep[at-1].due.After(due) {
		at--
	}
	wake := make(chan struct{})
	s.asleep = slices.Insert(s.asleep, at, sleeper{due, wake})
	return wake
}

func (s *Shared) wakeNext() {
	if len(s.asleep) == 0 {
		return
	}
	next := s.asleep[0]
	s.asleep = slices.Delete(s.asleep, 0, 1)
	Pause(s.virtual, next.due.Sub(s.Now()))
	close(next.wake)
}

// Together runs tasks side by side on c, and returns when all have ended.
// Calls on one Shared clock must not overlap.
func Together(c Clock, tasks ...func()) {
	var group sync.WaitGroup
	defer group.Wait()
	s, shared := c.(*Shared)
	for _, task := range tasks {
		if !shared {
			group.Go(task)
			continue
		}
		wake := s.enqueue(s.Now())
		group.Go(func() {
			<-wake
			defer s.wakeNext()
			task()
		})
	}
	if shared {
		s.wakeNext()
	}
}
