package bapm

// State is the whole system at a moment.
type State struct {
	Phase  uint8
	Queued uint16
	Modes  [MaxProviders]uint8
	// Levels count from 1. A battery at 0 is empty; when all are, all are replaced.
	Levels [MaxBatteries]uint8
	// Settled marks a level's twin, in which recovery has stopped.
	Settled [MaxBatteries]bool
}

// Stay is the move of a provider that keeps its mode.
const Stay = -1

// Action is what the power manager orders in a state.
type Action struct {
	// Moves has an index into each provider's moves, or Stay.
	Moves   [MaxProviders]int16
	Battery uint8
}

// Start is the state with full batteries, idle providers and an empty queue.
func (s *System) Start() (x State) {
	for i, p := range s.Providers {
		x.Modes[i] = uint8(p.Idle)
	}
	return s.refilled(x)
}

func (s *System) refilled(x State) State {
	for i, b := range s.Batteries {
		x.Levels[i], x.Settled[i] = uint8(b.Levels), false
	}
	return x
}

// Waiting counts the requests that no provider serves.
func (s *System) Waiting(x State) int {
	waiting := int(x.Queued)
	for i, p := range s.Providers {
		if p.Modes[x.Modes[i]].Works() {
			waiting--
		}
	}
	return waiting
}

// Amps is what the providers draw together.
func (s *System) Amps(x State, a Action) (amps float64) {
	for i, p := range s.Providers {
		if a.Moves[i] == Stay {
			amps += p.Modes[x.Modes[i]].Amps
		} else {
			amps += p.Moves[a.Moves[i]].Amps
		}
	}
	return amps
}

// actions lists what may be ordered. With the queue full, a provider that does not
// work must head for work: otherwise the best policy might sleep for ever in a
// share of all lifetimes, which no single device can do.
func (p *Process) actions(x State) []Action {
	var all []Action
	for i := range p.Batteries {
		if x.Levels[i] > 0 {
			all = append(all, Action{Battery: uint8(i)})
		}
	}
	waiting := p.Waiting(x) > 0
	for i, provider := range p.Providers {
		mode, toWork := int(x.Modes[i]), p.movesToWork[i]
		urgent := waiting && int(x.Queued) == p.Slots && toWork[mode] > 0
		var moves []int16
		for k, m := range provider.Moves {
			if m.From == mode && (waiting || toWork[m.To] > 0) && (!urgent || toWork[m.To] < toWork[mode]) {
				moves = append(moves, int16(k))
			}
		}
		if !urgent {
			moves = append([]int16{Stay}, moves...)
		}
		var longer []Action
		for _, a := range all {
			for _, a.Moves[i] = range moves {
				longer = append(longer, a)
			}
		}
		all = longer
	}
	return all
}

// size is at least the numbers of states and of choices.
func (s *System) size() (states, choices float64) {
	states = float64(len(s.Phases) * (s.Slots + 1))
	for _, b := range s.Batteries {
		states *= float64(2*b.Levels - 1 + len(s.Batteries) - 1)
	}
	choices = states * float64(len(s.Batteries))
	for _, p := range s.Providers {
		states, choices = states*float64(len(p.Modes)), choices*float64(len(p.Modes)+len(p.Moves))
	}
	return states, choices
}
