package clock

import (
	"context"
	"sync"
	"time"
)

// Virtual is a clock that moves only when somebody sleeps on it.
type Virtual struct {
	mu    sync.Mutex
	now   time.Time
	speed float64
	due   time.Time // the real moment that matches now, when paced
}

// NewVirtual returns a clock that stands at start and runs as fast as it can.
func NewVirtual(start time.Time) *Virtual { return &Virtual{now: start.Round(0)} }

// SetSpeed holds the clock to speed times real time, so that people can watch.
// Zero lifts the limit.
func (v *Virtual) SetSpeed(speed float64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.speed, v.due = speed, time.Now()
}

// Now implements Clock.
func (v *Virtual) Now() time.Time {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.now
}

// Sleep implements Clock.
func (v *Virtual) Sleep(ctx context.Context, d time.Duration) error {
	if err := ctx.Err(); err != nil || d <= 0 {
		return err
	}
	if err := (Real{}).Sleep(ctx, v.pace(d)); err != nil {
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.now = v.now.Add(d)
	return nil
}

// pace returns the real time to wait for d of virtual time. Short waits are
// saved up, because timers are too coarse to serve them one by one.
func (v *Virtual) pace(d time.Duration) time.Duration {
	const shortest, longestLag = 5 * time.Millisecond, 100 * time.Millisecond
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.speed <= 0 {
		return 0
	}
	if time.Since(v.due) > longestLag {
		v.due = time.Now()
	}
	v.due = v.due.Add(time.Duration(float64(d) / v.speed))
	if wait := time.Until(v.due); wait >= shortest {
		return wait
	}
	return 0
}
