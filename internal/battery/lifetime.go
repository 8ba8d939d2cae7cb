package battery

import (
	"context"
	"math"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
)

// Longest is the most seconds that any cell is said to last: a century.
const Longest = 100 * 365.25 * 24 * 3600

// longestShare is the most of the capacity that one Draw takes, so that heat
// and the steep end of the curve are followed.
const longestShare = 0.005

// Advance draws a current for a time of any length. It stops where the cell is
// empty, and returns how long the current flowed and whether the cell still lives.
func (m *Model) Advance(s State, amps, seconds float64) (lasted float64, alive bool) {
	longest := seconds
	if amps > 0 {
		longest = longestShare * 3600 * m.points[0].ampHours() / amps
	}
	for lasted < seconds {
		step := min(longest, seconds-lasted)
		// A short step is not worth a copy of the state.
		var before State
		if step > 1 && amps > 0 {
			before = s.Clone()
		}
		if s.Draw(amps, step); !(s.Reserve() > 0) {
			if before != nil {
				step = bisect(step, func(t float64) bool {
					trial := before.Clone()
					trial.Draw(amps, t)
					return trial.Reserve() > 0
				})
			}
			return lasted + step, false
		}
		lasted += step
		if longest < lasted*1e-4 { // a state that does not run down, and must not hold us for ever
			longest *= 2
		}
	}
	return seconds, true
}

// bisect returns the largest x up to most that passes, if all below it do.
func bisect(most float64, passes func(float64) bool) float64 {
	const halvings = 24
	low, high := 0.0, most
	for range halvings {
		if middle := (low + high) / 2; passes(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// TimeLeft is how long a state lasts at a steady current. The state is not changed.
func (m *Model) TimeLeft(s State, amps float64) float64 {
	lasted, _ := m.Advance(s.Clone(), amps, Longest)
	return lasted
}

// LargestCurrent is the highest steady current that a state gives for a time.
func (m *Model) LargestCurrent(s State, seconds float64) float64 {
	return bisect(2*3600*m.points[len(m.points)-1].ampHours()/seconds, func(amps float64) bool {
		_, alive := m.Advance(s.Clone(), amps, seconds)
		return alive
	})
}

// play runs through a load once.
func (m *Model) play(s State, load loadprofile.Profile) (lasted float64, alive bool) {
	for i := range len(load.Seconds) - 1 {
		if lasted, alive := m.Advance(s, load.Amps[i], load.Seconds[i+1]-load.Seconds[i]); !alive {
			return load.Seconds[i] + lasted, false
		}
	}
	return load.Seconds[len(load.Seconds)-1], true
}

// Lifetime is how long a state lasts under a load, which is repeated, or else
// keeps its last current. The state is not changed.
func (m *Model) Lifetime(ctx context.Context, s State, load loadprofile.Profile, repeat bool) (float64, error) {
	s = s.Clone()
	period, alive := m.play(s, load)
	if !alive {
		return period, nil
	}
	amps, lasted := load.Amps[len(load.Amps)-1], period
	if repeat && period > 0 {
		amps = load.MeanAmps()
	}
	switch {
	case amps > 0 && repeat && period > 0:
		more, err := m.repeat(ctx, s, load, amps)
		if lasted += more; err != nil {
			return 0, err
		}
	case amps > 0:
		lasted += m.TimeLeft(s, amps)
	case !repeat:
		return 0, fault.Inputf("the cell outlasts the load, whose last row draws nothing; give --repeat to play it over and over")
	default:
		lasted = Longest
	}
	if lasted >= Longest {
		return 0, fault.Inputf("this load would not empty the cell in a century; check its sign and its unit")
	}
	return lasted, nil
}

// repeat plays a load until the cell is empty. Where that would take very many
// periods it leaps over most of them at the mean current, and checks each leap
// by playing enough periods after it for the ripple to build up again.
func (m *Model) repeat(ctx context.Context, s State, load loadprofile.Profile, meanAmps float64) (lasted float64, err error) {
	const worthLeaping, checkSteps = 200_000, 2000
	period, steps := load.Seconds[len(load.Seconds)-1], float64(len(load.Seconds))
	checks := max(3, math.Floor(checkSteps/steps))
	leap := math.Floor(m.TimeLeft(s, meanAmps) / period / 2)
	if leap*steps < worthLeaping {
		leap = 0
	}
	for leap > checks && lasted < Longest && ctx.Err() == nil {
		trial := s.Clone()
		_, alive := m.Advance(trial, meanAmps, leap*period)
		for i := 0.0; alive && i < checks; i++ {
			_, alive = m.play(trial, load)
		}
		if alive {
			s, lasted = trial, lasted+(leap+checks)*period
		} else if leap = math.Floor(leap / 2); leap*period < lasted*1e-7 {
			return lasted, nil
		}
	}
	for alive := true; alive && lasted < Longest && ctx.Err() == nil; {
		var more float64
		more, alive = m.play(s, load)
		lasted += more
	}
	return lasted, ctx.Err()
}
