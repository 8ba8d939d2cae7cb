package policy

import "github.com/gaugebench/gaugebench/internal/battery"

// Counted is a supply of so many ampere-hours, at any current.
type Counted float64

// Lasts implements Supply.
func (c Counted) Lasts(amps float64) float64 { return min(battery.Longest, 3600*float64(c)/amps) }

// Gives implements Supply.
func (c Counted) Gives(seconds float64) float64 { return 3600 * float64(c) / seconds }

// Modelled returns the supply that a model sees in a state, which must not change while it is in use.
func Modelled(m *battery.Model, s battery.State) Supply { return modelled{m, s, map[float64]float64{}} }

type modelled struct {
	model *battery.Model
	state battery.State
	gives map[float64]float64 // each takes a search
}

func (m modelled) Lasts(amps float64) float64 { return m.model.TimeLeft(m.state, amps) }

func (m modelled) Gives(seconds float64) float64 {
	if _, known := m.gives[seconds]; !known {
		m.gives[seconds] = m.model.LargestCurrent(m.state, seconds)
	}
	return m.gives[seconds]
}
