package contest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/units"
)

// tries is the most settings that any one variant of a policy is given.
const tries = 8

// tuner searches one entry's settings. After an error it does nothing more.
type tuner struct {
	*Result
	ctx   context.Context //nolint:containedctx // it lives for one call of Run
	entry *Entry
	blind *bapm.Process
	err   error
	// known spares simulating again where other limits give the same optimum.
	known map[optimum]Trial
}

type optimum struct {
	entry, label string
	drain, queue float32
}

// try simulates a setting, and keeps it if it is the entry's best.
func (t *tuner) try(setting string, gauged, sensed bool, newManager func() manager) Trial {
	if t.err != nil {
		return Trial{Excess: never}
	}
	if t.Progress != nil {
		t.Progress(t.entry.Name)
	}
	var lives []*life
	lives, t.err = t.simulate(t.ctx, t.Arrivals, func(l *life) manager {
		l.supply = newCells(t.Policy.Process, gauged, sensed)
		return newManager()
	})
	trial := Trial{Setting: setting, lifetimes: each(lives, func(l *life) float64 { return l.now })}
	trial.Lifetime, trial.Delay, trial.Loss = estimate(trial.lifetimes), estimate(each(lives, (*life).delay)), estimate(each(lives, (*life).loss))
	trial.Excess = max(trial.Delay.Mean/t.DelayLimit, trial.Loss.Mean/t.Policy.Loss)
	if t.entry.trials = append(t.entry.trials, trial); len(t.entry.trials) == 1 || trial.beats(t.entry.Trial) {
		t.entry.Trial = trial
	}
	return trial
}

func join(label, setting string) string { return strings.TrimPrefix(label+", "+setting, ", ") }

// solved tries the optimum for some limits. With no selector the policy picks the
// battery itself, and with one it is blind. It returns nil if the limits cannot be met.
func (t *tuner) solved(label string, pick selector, queue, loss float64) (*bapm.Policy, Trial) {
	if t.err != nil {
		return nil, Trial{}
	}
	process := t.Policy.Process
	if pick != nil {
		process = t.blind
	}
	p, err := process.Solve(t.ctx, queue, loss, nil)
	if err != nil {
		if !errors.Is(err, bapm.ErrInfeasible) {
			t.err = err
		}
		return nil, Trial{}
	}
	setting := fmt.Sprintf("solved for %s s and %s %%", units.Number(queue/p.MeanRate(), 3), units.Number(100*loss, 2))
	key := optimum{t.entry.Key, label, float32(p.DrainAmps), float32(p.Queue)}
	if _, ok := t.known[key]; !ok {
		t.known[key] = t.try(join(label, setting), pick == nil, false, func() manager {
			if pick == nil {
				return markov(p, false)
			}
			return markov(p, true).with(pick)
		})
	}
	return p, t.known[key]
}

// tuneMarkov shifts the limits given to the solver until the simulated delay is just within the true one.
func (t *tuner) tuneMarkov(label string, pick selector) {
	const near, aim, lossAim, ampleLoss, mostShift = 0.99, 0.995, 0.97, 0.92, 3.0
	shift := func(by float64) float64 { return max(1/mostShift, min(mostShift, by)) }
	queue, loss := t.Policy.MeanQueue, t.Policy.Loss
	lastQueue, lastLoss := queue, loss
	for range tries {
		p, trial := t.solved(label, pick, queue, loss)
		if p == nil {
			queue, loss = math.Sqrt(queue*lastQueue), math.Sqrt(loss*lastLoss)
			continue
		}
		lastQueue, lastLoss = queue, loss
		delayUsed, lossUsed := trial.Delay.Mean/t.DelayLimit, trial.Loss.Mean/t.Policy.Loss
		delaySpare, lossSpare := delayUsed < near && p.Queue > near*queue, lossUsed < ampleLoss && p.Lost > near*loss
		if trial.Meets() && !delaySpare && !lossSpare {
			return
		}
		if delayUsed > 1 || delaySpare {
			queue = p.Queue * shift(aim/delayUsed)
		}
		if lossUsed > 1 || lossSpare {
			loss = min(1, max(1e-9, p.Lost)*shift(lossAim/lossUsed))
		}
	}
}

// sweep adds tighter and looser limits on the delay, for the plot.
func (t *tuner) sweep(label string, pick selector) {
	for _, share := range []float64{0.25, 0.5, 0.75, 1.5} {
		for _, lossAim := range []float64{0.7, 0.2} { // tighter, if chance takes the point past the limit
			if _, trial := t.solved(label, pick, share*t.Policy.MeanQueue, lossAim*t.Policy.Loss); trial.Loss.Mean <= t.Policy.Loss {
				break
			}
		}
	}
}

// tuneTimeout searches the time-outs from none to never, and reports whether any meets the limits.
// Never resting is the same for each mode to rest in, so it is tried for the first alone.
func (t *tuner) tuneTimeout(label string, policy timeouts) bool {
	s := t.Policy.System
	meets := func(x float64) bool { // from 0 to 1
		seconds, setting := x/(1-x)/s.MeanRate(), "never rests"
		if x < 1 {
			setting = "time-out " + units.Number(seconds, 3) + " s"
		}
		return t.try(join(label, setting), false, policy.threshold > 0, func() manager {
			return policy.manager(s, seconds).with(alternating(s.SwitchSeconds))
		}).Meets()
	}
	if policy.rest == 0 && !meets(1) {
		return false
	}
	if meets(0) { // the limits do not bind, but waking may cost more than resting saves
		for _, x := range []float64{0.25, 0.5, 0.75} {
			meets(x)
		}
		return true
	}
	low, high := 0.0, 1.0
	for range tries - 2 {
		if x := (low + high) / 2; meets(x) {
			high = x
		} else {
			low = x
		}
	}
	return true
}
