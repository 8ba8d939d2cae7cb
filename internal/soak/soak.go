// Package soak decides when a pack in a chamber has reached its temperature.
package soak

import (
	"math"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
)

const (
	// near allows for the errors of the chamber's and the gauge's thermometers.
	near     = 4.0 // °C
	calm     = 0.3 // °C: about two of the gauge's steps
	calmFor  = 5 * time.Minute
	patience = 6 * time.Hour
)

// Watch follows the pack's temperature.
type Watch struct {
	Target float64
	Began  time.Time

	level float64
	since time.Time
}

// Settled takes a reading, and reports whether the pack is near the target and
// has stopped moving. It gives an error if that takes too long.
func (w *Watch) Settled(now time.Time, celsius float64) (bool, error) {
	if w.since.IsZero() || math.Abs(celsius-w.level) > calm {
		w.level, w.since = celsius, now
	}
	if now.Sub(w.since) >= calmFor && math.Abs(celsius-w.Target) <= near {
		return true, nil
	}
	if now.Sub(w.Began) > patience {
		return false, fault.Hardwaref("after 6 h the pack is at %.1f °C, not settled at %g °C; check that the chamber runs and its door is shut", celsius, w.Target)
	}
	return false, nil
}
