package contest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/plan/bapm"
)

// markov follows a solved policy: an action is drawn on each change of the state that it sees.
func markov(p *bapm.Policy, blind bool) manager {
	var seen bapm.State
	var a bapm.Action
	return func(l *life) (bapm.Action, float64) {
		x := l.state
		if blind {
			x.Levels, x.Settled = [bapm.MaxBatteries]uint8{1}, [bapm.MaxBatteries]bool{}
		}
		if x != seen {
			random, ok := l.random[choiceStream].Float64(), false
			seen = x
			if a, ok = p.Choose(x, random); !ok { // a gauge may see a twin that the chain cannot reach
				x.Settled = [bapm.MaxBatteries]bool{}
				a, ok = p.Choose(x, random)
			}
			if !ok {
				a, l.err = l.action, fmt.Errorf("the policy has no action for the state %v", x)
			}
		}
		return a, never
	}
}

// A selector picks the battery for a rival, and says until when.
type selector func(l *life, a bapm.Action) (battery int, until float64)

func inOrder(first int) selector {
	return func(*life, bapm.Action) (int, float64) { return first, never }
}

func alternating(seconds float64) selector {
	return func(l *life, _ bapm.Action) (int, float64) {
		const rounding = 1e-6 // of a turn, so that a turn's end is in the next
		turn := math.Floor(l.now/seconds + rounding)
		return int(math.Mod(turn, 2)), (turn + 1) * seconds
	}
}

func byCurrent(amps float64, above int) selector {
	return func(l *life, a bapm.Action) (int, float64) {
		if l.Amps(l.state, a) > amps {
			return above, never
		}
		return 1 - above, never
	}
}

// with lets a selector pick the battery, as long as both have charge.
func (m manager) with(pick selector) manager {
	return func(l *life) (bapm.Action, float64) {
		a, until := m(l)
		switch {
		case l.state.Levels[1] == 0:
			a.Battery = 0
		case l.state.Levels[0] == 0:
			a.Battery = 1
		default:
			battery, turnEnds := pick(l, a)
			a.Battery, until = uint8(battery), min(until, turnEnds)
		}
		return a, until
	}
}

// A route has the next move from each mode, or Stay.
type route []int16

// quickest finds the way to any of the modes that pass a test.
func quickest(p bapm.Provider, isGoal func(mode int) bool) route {
	r, seconds := slices.Repeat(route{bapm.Stay}, len(p.Modes)), make([]float64, len(p.Modes))
	for i := range seconds {
		if !isGoal(i) {
			seconds[i] = never
		}
	}
	for range p.Modes {
		for k, m := range p.Moves {
			if via := m.Seconds + seconds[m.To]; via < seconds[m.From] {
				seconds[m.From], r[m.From] = via, int16(k)
			}
		}
	}
	return r
}

// workModes lists a provider's modes that work, and restModes those below its idle one, the most frugal first.
func workModes(p bapm.Provider) []int { return modesWhere(p, bapm.Mode.Works) }

func restModes(p bapm.Provider) []int {
	lower := modesWhere(p, func(m bapm.Mode) bool { return !m.Works() && m.Amps < p.Modes[p.Idle].Amps })
	if len(lower) == 0 {
		return []int{p.Idle}
	}
	return lower
}

func modesWhere(p bapm.Provider, keep func(bapm.Mode) bool) (modes []int) {
	for i, m := range p.Modes {
		if keep(m) {
			modes = append(modes, i)
		}
	}
	slices.SortStableFunc(modes, func(a, b int) int { return cmp.Compare(p.Modes[a].Amps, p.Modes[b].Amps) })
	return modes
}

// nth is a list's nth mode, or its last.
func nth(modes []int, n int) int { return modes[min(n, len(modes)-1)] }

// timeouts wakes a provider for each waiting request, and rests one that has been idle for a time.
type timeouts struct {
	work, rest int // ranks in workModes and restModes
	// Below this headroom the most frugal work mode is taken.
	threshold float64
	// capAmps, unless zero, holds back a move that would pass it while another provider works or moves.
	capAmps float64
}

func (t timeouts) manager(s *bapm.System, seconds float64) manager {
	var toWork, toFrugal, toRest []route
	for _, p := range s.Providers {
		anyWork := quickest(p, func(mode int) bool { return p.Modes[mode].Works() })
		to := func(goal int, otherwise route) route {
			r := quickest(p, func(mode int) bool { return mode == goal })
			for mode, move := range otherwise {
				if r[mode] == bapm.Stay {
					r[mode] = move
				}
			}
			return r
		}
		toWork, toFrugal = append(toWork, to(nth(workModes(p), t.work), anyWork)), append(toFrugal, to(workModes(p)[0], anyWork))
		toRest = append(toRest, to(nth(restModes(p), t.rest), nil))
	}
	return func(l *life) (bapm.Action, float64) {
		routes, until := toWork, never
		if l.headroom < t.threshold {
			routes = toFrugal
		}
		a, called := l.action, l.call()
		for i := range s.Providers {
			move, mode := int16(bapm.Stay), l.state.Modes[i]
			switch restsAt := l.idleSince[i] + seconds; {
			case l.works(i):
			case called[i]:
				move = routes[i][mode]
			case l.now >= restsAt:
				move = toRest[i][mode]
			default:
				until = min(until, restsAt)
			}
			a.Moves[i] = move
		}
		if t.capAmps > 0 {
			a = l.capped(a, t.capAmps)
		}
		return a, until
	}
}

// call picks a free provider for each waiting request, those that are idle first.
func (l *life) call() (called [bapm.MaxProviders]bool) {
	waiting := l.Waiting(l.state)
	for _, idle := range [...]bool{true, false} {
		for i := range l.Providers {
			if waiting > 0 && !l.works(i) && idle == (int(l.state.Modes[i]) == l.Providers[i].Idle) {
				called[i], waiting = true, waiting-1
			}
		}
	}
	return called
}

// capped drops the new moves that would take the current past a cap. A provider that is alone in being active may pass it.
func (l *life) capped(wanted bapm.Action, amps float64) bapm.Action {
	a, active := wanted, false
	for i := range l.Providers {
		if wanted.Moves[i] != l.action.Moves[i] {
			a.Moves[i] = bapm.Stay
		}
		active = active || l.works(i) || a.Moves[i] != bapm.Stay
	}
	for i := range l.Providers {
		if a.Moves[i] != wanted.Moves[i] {
			before := l.Amps(l.state, a)
			if a.Moves[i] = wanted.Moves[i]; active && l.Amps(l.state, a) > max(amps, before) {
				a.Moves[i] = bapm.Stay
			}
			active = true
		}
	}
	return a
}
