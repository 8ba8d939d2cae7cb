// Package clock is the time that drivers and procedures wait on, so that the
// same code runs in real time on silicon and in virtual time on the rig.
package clock

import (
	"context"
	"time"
)

// Clock tells the time and waits.
type Clock interface {
	// Now never runs backwards: differences between its values ignore jumps
	// of the wall clock.
	Now() time.Time
	// Sleep waits for d, or returns the context's error as soon as it ends.
	Sleep(ctx context.Context, d time.Duration) error
}

// Real is the machine's clock.
type Real struct{}

// Now implements Clock.
func (Real) Now() time.Time { return time.Now() }

// Sleep implements Clock.
func (Real) Sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return ctx.Err()
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// OrReal returns c, or the machine's clock when c is nil.
func OrReal(c Clock) Clock {
	if c == nil {
		return Real{}
	}
	return c
}

// Pause waits for a moment that must not be cut short, such as an EEPROM copy.
func Pause(c Clock, d time.Duration) {
	_ = c.Sleep(context.Background(), d) // fails only when the context ends
}
