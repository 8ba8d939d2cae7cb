package clock

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestVirtualKeepsItsPace(t *testing.T) {
	for speed, want := range map[float64]time.Duration{0: 0, 60: time.Minute} {
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			v := NewVirtual(began)
			v.SetSpeed(speed)
			for range 1200 {
				Pause(v, 3*time.Second)
			}
			if got := v.Now().Sub(began); got != time.Hour {
				t.Errorf("speed %g: the clock moved %v, want 1h", speed, got)
			}
			if got := time.Since(began); got != want {
				t.Errorf("speed %g: took %v, want %v", speed, got, want)
			}
		})
	}
}

func TestSleepEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []Clock{OrReal(nil), NewVirtual(time.Now())} {
		if err := c.Sleep(ctx, time.Hour); !errors.Is(err, context.Canceled) {
			t.Errorf("%T: got %v", c, err)
		}
	}
}
