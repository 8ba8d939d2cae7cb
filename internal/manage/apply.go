package manage

import (
	"context"
	"math"
	"sort"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/station"
)

// Applier puts orders into force.
type Applier interface {
	// Attach is called first, with the open station.
	Attach(*station.Station) error
	// Apply returns an error if the device may still be in its old state.
	Apply(context.Context, Order) error
	// Takes is how long the last Apply took.
	Takes() time.Duration
	// Release ends the device's use, and returns what the operator must then know.
	Release() (caution string)
}

// BenchLoad has the station's load stand in for the device, at its mean current.
type BenchLoad struct{ amps float64 }

// Attach implements Applier.
func (*BenchLoad) Attach(s *station.Station) error {
	if s.Instruments.Load == nil || s.Instruments.Load.Abilities().Manual {
		return fault.Inputf("to stand in for the device, the station needs an electronic [load]")
	}
	return nil
}

// Apply implements Applier. The bench sets the load, under its own limits.
func (b *BenchLoad) Apply(_ context.Context, o Order) error {
	b.amps = o.Load.MeanAmps()
	return nil
}

// Takes implements Applier. The load changes at the next sample.
func (*BenchLoad) Takes() time.Duration { return ds2780.ConversionTime + time.Second }

// Release implements Applier.
func (*BenchLoad) Release() string { return "" }

// Virtual is a device on the virtual rig, which draws what its file says.
type Virtual struct {
	// ExtraAmps more are drawn from ExtraAfter on, unknown to the planner.
	ExtraAmps  float64
	ExtraAfter time.Duration

	rig   *rig.Rig
	began time.Time
}

// Attach implements Applier.
func (v *Virtual) Attach(s *station.Station) error {
	if s.Rig == nil {
		return fault.Inputf("nothing would set the device's state; give --command with a program that does, or --stand-in to let the bench's load take its place")
	}
	v.rig, v.began = s.Rig, s.Clock.Now()
	return nil
}

// Apply implements Applier.
func (v *Virtual) Apply(_ context.Context, o Order) error {
	load, since := o.Load, v.rig.Clock.Now()
	last := len(load.Seconds) - 1
	charges := make([]float64, last+1)
	for i := range last {
		charges[i+1] = charges[i] + load.Amps[i]*(load.Seconds[i+1]-load.Seconds[i])
	}
	drawnBy := func(seconds float64) float64 {
		if last == 0 {
			return load.Amps[0] * seconds
		}
		periods := math.Floor(seconds / load.Seconds[last])
		seconds -= periods * load.Seconds[last]
		i := max(0, sort.SearchFloat64s(load.Seconds, seconds)-1)
		return periods*charges[last] + charges[i] + load.Amps[i]*(seconds-load.Seconds[i])
	}
	v.rig.Draw(func(now time.Time, _ float64) float64 {
		// The mean over one step of the rig, so that no pulse falls between two.
		const window = 0.44
		seconds := now.Sub(since).Seconds()
		amps := (drawnBy(seconds+window) - drawnBy(seconds)) / window
		if now.Sub(v.began) >= v.ExtraAfter {
			amps += v.ExtraAmps
		}
		return amps
	})
	return nil
}

// Takes implements Applier.
func (*Virtual) Takes() time.Duration { return 0 }

// Release implements Applier.
func (v *Virtual) Release() string {
	v.rig.Draw(nil)
	return ""
}
