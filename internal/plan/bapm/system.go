// Package bapm plans battery-aware power management, after Rong and Pedram,
// "Battery-Aware Power Management Based on Markovian Decision Processes".
//
// Requests wait in a queue for providers, which draw from one or two batteries.
// A System becomes a Process, whose solution is a Policy. Times are in seconds,
// and currents in amperes drawn.
package bapm

import (
	"cmp"
	"slices"

	"github.com/gaugebench/gaugebench/internal/battery"
)

// The most that a system may have.
const (
	MaxProviders = 4
	MaxBatteries = 2
	MaxStates    = 50_000
	MaxChoices   = 1_000_000 // pairs of a state and an action
)

// System is what a system file describes.
type System struct {
	Name   string
	Phases []Phase
	// Slots is the most requests that are held, those being served included.
	Slots     int
	Providers []Provider
	Batteries []Battery
	// SwitchSeconds is how long fixed-rate switching, a rival, stays on each battery.
	SwitchSeconds float64
	// MeanQueue and Loss are the limits. Loss is a share of the requests.
	MeanQueue, Loss float64
	Warnings        []string

	limitPlaces [3]string // in the file, for each cost
}

// Phase is a state of the requester. It lasts a random time, and then the next follows.
type Phase struct {
	Rate    float64 // of requests
	Seconds float64 // on average; zero if it is the only one
}

// Provider serves one request at a time.
type Provider struct {
	Name  string
	Modes []Mode
	Moves []Move
	// Idle is the mode that it is in after each task.
	Idle int
}

// Mode is a power state.
type Mode struct {
	Name string
	Amps float64
	// TaskSeconds is the mean time of a task, or zero if the mode serves none.
	TaskSeconds float64
}

// Works reports whether the mode serves requests.
func (m Mode) Works() bool { return m.TaskSeconds > 0 }

// Move is a change of mode on command, from one that does not work.
type Move struct {
	From, To      int
	Seconds, Amps float64 // on average, and meanwhile
}

// Battery is a lifetime model, cut into levels of charge.
type Battery struct {
	Name    string
	Model   *battery.Model
	Celsius float64 // may be NaN
	Levels  int
}

// MeanRate is the requests that come in a second.
func (s *System) MeanRate() float64 {
	if len(s.Phases) == 1 {
		return s.Phases[0].Rate
	}
	var requests, seconds float64
	for _, p := range s.Phases {
		requests, seconds = requests+p.Rate*p.Seconds, seconds+p.Seconds
	}
	return requests / seconds
}

// RestAmps is the least that the providers can draw. A battery recovers at this current or less.
func (s *System) RestAmps() (amps float64) {
	for _, p := range s.Providers {
		amps += slices.MinFunc(p.Modes, byAmps).Amps
	}
	return amps
}

// WorkAmps is the most that the providers draw in their modes.
func (s *System) WorkAmps() (amps float64) {
	for _, p := range s.Providers {
		amps += slices.MaxFunc(p.Modes, byAmps).Amps
	}
	return amps
}

func byAmps(a, b Mode) int { return cmp.Compare(a.Amps, b.Amps) }

// Blind returns the system with one ideal battery, for the policy that ignores batteries.
func (s *System) Blind() *System {
	blind := *s
	blind.Batteries = []Battery{{Name: "ideal", Model: battery.Ideal(1), Levels: 1}}
	return &blind
}

// MovesToWork counts the moves from each mode to one that works. It is negative where there is no way.
func (p Provider) MovesToWork() []int {
	counts := make([]int, len(p.Modes))
	for i, m := range p.Modes {
		if !m.Works() {
			counts[i] = -1
		}
	}
	for count := range len(p.Modes) {
		for _, m := range p.Moves {
			if counts[m.To] == count && counts[m.From] < 0 {
				counts[m.From] = count + 1
			}
		}
	}
	return counts
}
