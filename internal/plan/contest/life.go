// Package contest simulates a battery-aware policy and its rivals, and compares
// how long each makes the batteries last under the same limits on delay and loss.
//
// Times are in seconds, and currents in amperes drawn.
package contest

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
)

var never = math.Inf(1)

// Each kind of chance has a stream of its own, so that in a given run every
// policy meets the same requests and the same tasks.
const (
	arrivalStream = iota
	phaseStream
	taskStream
	moveStream
	choiceStream
	chainStream
	streams
)

// A manager gives the orders after a change, and says when to ask it again if nothing changes.
type manager func(l *life) (a bapm.Action, until float64)

// A supply is the batteries.
type supply interface {
	// pass lets time go by under the life's action. It stops early where it changes the life's state.
	pass(l *life, seconds float64) (passed float64, changed bool)
}

// life is one run of a system.
type life struct {
	*bapm.System
	random   [streams]*rand.Rand
	supply   supply
	requests requests
	load     *loadprofile.Profile // recorded, unless nil

	now, end float64
	state    bapm.State
	action   bapm.Action
	amps     float64
	// due is when each provider's task or move is done, and idleSince when its last task was.
	due, idleSince [bapm.MaxProviders]float64
	// headroom is the share of its first reserve that the battery had as the last task ended.
	headroom float64
	err      error

	queueSeconds, drained float64
	came, lost, served    int
}

func newLife(s *bapm.System, arrivals Arrivals, seed uint64, run int) *life {
	l := &life{System: s, state: s.Start(), end: never, headroom: 1}
	for i := range l.random {
		l.random[i] = rand.New(rand.NewPCG(seed, uint64(run*streams+i)))
	}
	for i := range s.Providers {
		l.due[i], l.action.Moves[i] = never, bapm.Stay
	}
	l.requests.start(l, arrivals)
	return l
}

// run goes from event to event until the end.
func (l *life) run(ctx context.Context, manage manager) error {
	const eventsPerLook = 4096
	var until float64
	for events, changed := 0, true; l.now < l.end && l.err == nil; events++ {
		if events%eventsPerLook == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if changed {
			var a bapm.Action
			a, until = manage(l)
			l.obey(a)
		}
		next, provider := min(until, l.end, l.requests.next, l.requests.phaseEnds), -1
		for i := range l.Providers {
			if l.due[i] < next {
				next, provider = l.due[i], i
			}
		}
		passed, early := l.supply.pass(l, max(0, next-l.now))
		l.queueSeconds += passed * float64(l.state.Queued)
		if changed = true; early {
			l.now += passed
			continue
		}
		switch l.now = next; {
		case provider >= 0:
			l.finish(provider)
		case next == l.requests.next:
			changed = l.admit()
		case next == l.requests.phaseEnds:
			l.requests.nextPhase(l)
		}
	}
	return l.err
}

func (l *life) obey(a bapm.Action) {
	for i := range l.Providers {
		if move := a.Moves[i]; move != l.action.Moves[i] {
			if l.due[i] = never; move != bapm.Stay {
				l.due[i] = l.now + l.Providers[i].Moves[move].Seconds*l.random[moveStream].ExpFloat64()
			}
		}
	}
	l.action, l.amps = a, l.Amps(l.state, a)
	if p := l.load; p != nil {
		if last := len(p.Amps) - 1; last >= 0 && p.Seconds[last] == l.now {
			p.Amps[last] = l.amps
		} else if last < 0 || p.Amps[last] != l.amps {
			p.Seconds, p.Amps = append(p.Seconds, l.now), append(p.Amps, l.amps)
		}
	}
}

// admit takes a request, and reports whether there was room.
func (l *life) admit() bool {
	l.came++
	if l.requests.advance(l); int(l.state.Queued) == l.Slots {
		l.lost++
		return false
	}
	l.state.Queued++
	return true
}

func (l *life) works(provider int) bool {
	return l.Providers[provider].Modes[l.state.Modes[provider]].Works()
}

// finish ends a provider's task or move.
func (l *life) finish(i int) {
	p := &l.Providers[i]
	if l.due[i] = never; l.works(i) {
		l.state.Modes[i], l.idleSince[i] = uint8(p.Idle), l.now
		l.state.Queued--
		l.served++
		if c, ok := l.supply.(*cells); ok && c.sensed {
			l.headroom = c.headroom(l.action.Battery)
		}
		return
	}
	to := p.Moves[l.action.Moves[i]].To
	if l.state.Modes[i], l.action.Moves[i] = uint8(to), bapm.Stay; l.works(i) {
		l.due[i] = l.now + p.Modes[to].TaskSeconds*l.random[taskStream].ExpFloat64()
	}
}

// delay is the mean time from a request's coming to the end of its task, by Little's law.
func (l *life) delay() float64 { return l.queueSeconds / float64(max(1, l.served)) }

func (l *life) loss() float64 { return float64(l.lost) / float64(max(1, l.came)) }
