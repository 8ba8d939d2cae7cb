package clock

import (
	"slices"
	"testing"
	"time"
)

func TestSharedWaitsOverlap(t *testing.T) {
	start := time.Unix(0, 0)
	c := NewShared(start, 0)
	var woke []time.Duration
	twice := func(d time.Duration) func() {
		return func() {
			for range 2 {
				Pause(c, d)
				woke = append(woke, c.Now().Sub(start)/time.Second)
			}
		}
	}
	Together(c, twice(5*time.Second), twice(3*time.Second))
	if want := []time.Duration{3, 5, 6, 10}; !slices.Equal(woke, want) {
		t.Errorf("the tasks woke at %d s, not %d s", woke, want)
	}
}
