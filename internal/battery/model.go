package battery

import (
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Kind names a model in files and on the command line.
type Kind string

// The kinds.
const (
	KindCounting  Kind = "counting"
	KindPeukert   Kind = "peukert"
	KindDiffusion Kind = "diffusion"
	KindOneState  Kind = "one-state"
	KindRakhmatov Kind = "rakhmatov"
	KindKnee      Kind = "knee"
	KindCircuit   Kind = "circuit" // the default
)

// Kinds lists every kind, the simplest first.
var Kinds = []Kind{KindCounting, KindPeukert, KindDiffusion, KindOneState, KindRakhmatov, KindKnee, KindCircuit}

// HasVoltage reports whether the kind's states are VoltageStates.
func (k Kind) HasVoltage() bool { return k == KindRakhmatov || k == KindCircuit }

func (k Kind) law() law {
	switch k {
	case KindCounting:
		return &counting{}
	case KindPeukert:
		return &peukert{}
	case KindDiffusion:
		return &diffusion{}
	case KindOneState:
		return &oneState{periodMinutes: 1}
	case KindRakhmatov:
		return &Rakhmatov{}
	case KindKnee:
		return &Knee{}
	case KindCircuit:
		return &circuit{}
	}
	return nil
}

// State is a cell part-way through a load.
type State interface {
	// Draw passes a steady current. Model.Advance takes care of long steps.
	Draw(amps, seconds float64)
	// Reserve is above zero until the cell is empty, under the last current drawn.
	Reserve() float64
	Clone() State
}

// VoltageState is the State of a model that predicts voltage.
type VoltageState interface {
	State
	Volts() float64
}

// law is one kind of model, with its parameters at one temperature.
type law interface {
	parameters() []parameter
	// fit takes runs at one temperature, the slowest first.
	fit(runs []Run, cutoff float64) error
	ampHours() float64
	full(c conditions) State
}

type conditions struct {
	cutoff  float64
	celsius float64 // around the cell
	fitted  float64 // the temperature that the parameters are for
}

// parameter ties a key of the model file to a number, or to a list.
type parameter struct {
	key   string
	value *float64
	list  *[]float64
	zero  bool // it may be zero, or left out
	inf   bool
}

// RoomCelsius stands in where no temperature is known.
const RoomCelsius = 25

// Model is a law with its parameters at one or more temperatures.
type Model struct {
	Kind Kind
	// Cutoff is the voltage that ends a lifetime, or zero if none is known.
	Cutoff float64
	// LeastAmps and MostAmps span the currents fitted. They are zero in a model written by hand.
	LeastAmps, MostAmps float64
	// Simulated says that a log from the virtual rig went into the fit.
	Simulated bool

	points []point // by rising temperature
}

type point struct {
	celsius float64 // NaN if it was not stated
	law
}

// Temperatures lists those that were fitted.
func (m *Model) Temperatures() (celsius []float64) {
	for _, p := range m.points {
		if !math.IsNaN(p.celsius) {
			celsius = append(celsius, p.celsius)
		}
	}
	return celsius
}

// Ambient returns celsius or, if that is NaN, the fitted temperature nearest to a room's.
func (m *Model) Ambient(celsius float64) float64 {
	if !math.IsNaN(celsius) {
		return celsius
	}
	nearest := math.Inf(1)
	for _, c := range m.Temperatures() {
		if math.Abs(c-RoomCelsius) < math.Abs(nearest-RoomCelsius) {
			nearest = c
		}
	}
	if math.IsInf(nearest, 0) {
		return RoomCelsius
	}
	return nearest
}

// at interpolates the parameters. Beyond the fitted temperatures it takes the nearest.
func (m *Model) at(celsius float64) point {
	celsius = m.Ambient(celsius)
	above := slices.IndexFunc(m.points, func(p point) bool { return !(p.celsius < celsius) })
	switch above {
	case 0:
		return m.points[0]
	case -1:
		return m.points[len(m.points)-1]
	}
	cold, warm := m.points[above-1], m.points[above]
	share := (celsius - cold.celsius) / (warm.celsius - cold.celsius)
	mixed := point{celsius, m.Kind.law()}
	a, b := cold.parameters(), warm.parameters()
	for i, p := range mixed.parameters() {
		if p.list == nil {
			*p.value = between(*a[i].value, *b[i].value, share)
			continue
		}
		for k, x := range *a[i].list {
			*p.list = append(*p.list, between(x, (*b[i].list)[k], share))
		}
	}
	return mixed
}

// between goes by ratios where it can, as resistances and rates do with temperature.
func between(a, b, share float64) float64 {
	if a > 0 && b > 0 {
		return math.Pow(a, 1-share) * math.Pow(b, share)
	}
	return a + share*(b-a)
}

// Full returns a full, rested cell at a temperature, which may be NaN.
func (m *Model) Full(celsius float64) State {
	p, c := m.at(celsius), conditions{cutoff: m.Cutoff, celsius: m.Ambient(celsius)}
	if c.fitted = p.celsius; math.IsNaN(p.celsius) {
		c.fitted = c.celsius
	}
	return p.full(c)
}

// Rested returns a cell from which a share of the capacity was taken long ago.
func (m *Model) Rested(celsius, used float64) State {
	const hours = 1000
	s := m.Full(celsius)
	m.Advance(s, used*m.AmpHours(celsius)/hours, hours*3600)
	s.Draw(0, 24*3600)
	return s
}

// AmpHours is about what the cell gives at a low current.
func (m *Model) AmpHours(celsius float64) float64 { return m.at(celsius).ampHours() }

// Rakhmatov returns the parameters of a model of that kind, and else nil.
func (m *Model) Rakhmatov(celsius float64) *Rakhmatov {
	r, _ := m.at(celsius).law.(*Rakhmatov)
	return r
}

// Knee returns the parameters of a model of that kind, and else nil.
func (m *Model) Knee(celsius float64) *Knee {
	k, _ := m.at(celsius).law.(*Knee)
	return k
}

// Extrapolates says in which ways a load lies beyond what was fitted.
func (m *Model) Extrapolates(celsius, meanAmps, peakAmps float64) (warnings []string) {
	amps := func(x float64) string { return units.Number(1000*x, 3) + " mA" }
	if m.MostAmps > 0 && peakAmps > 1.2*m.MostAmps {
		warnings = append(warnings, fmt.Sprintf("Extrapolating: the load reaches %s, and the model was fitted up to %s.", amps(peakAmps), amps(m.MostAmps)))
	}
	if meanAmps < m.LeastAmps/10 {
		warnings = append(warnings, fmt.Sprintf("Extrapolating: the load averages %s, and the model was fitted down to %s. It knows nothing of self-discharge.", amps(meanAmps), amps(m.LeastAmps)))
	}
	if fitted := m.at(celsius).celsius; math.Abs(celsius-fitted) > sameCelsius {
		warnings = append(warnings, fmt.Sprintf("Extrapolating: the cell is at %.0f °C, and the nearest temperature fitted is %.0f °C.", celsius, fitted))
	}
	return warnings
}
