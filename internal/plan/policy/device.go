// Package policy chooses a device's state from prioritised rules on its settings
// and on its lifetime, as in chapters 4 and 5 of Hernández Gañán's thesis.
package policy

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/units"
)

// The most that a device may have.
const (
	MaxSettings  = 32
	MaxStates    = 10_000
	longestValue = 100 // characters
)

// Device is a table of states.
type Device struct {
	Name     string
	Settings []Setting
	States   []State
	Start    int // the state that it is in at first
	// Assumed says what was assumed in reading it.
	Assumed []string
}

// Setting is something that can be chosen on a device.
type Setting struct {
	Name   string
	Values []Value // by rank if they have one, and else as they first came
}

// State has an index into each setting's values.
type State struct {
	Values []int
	Amps   float64 // NaN until it is measured
}

// Value is a number with any unit, on or off, or a word.
type Value struct {
	Text string // as the device file has it
	// Rank is NaN for a word. Off and on are 0 and 1.
	Rank float64
	Unit string
}

var (
	numbered = regexp.MustCompile(`^([-+]?[0-9]*[.,]?[0-9]+) ?([^0-9.,]*)$`)
	switches = map[string]float64{"off": 0, "false": 0, "no": 0, "disable": 0, "disabled": 0, "on": 1, "true": 1, "yes": 1, "enable": 1, "enabled": 1}
)

// switchUnit keeps "on" from being equal to 1 Hz.
const switchUnit = "on or off"

func parseValue(written string) Value {
	written = strings.Join(strings.Fields(strings.NewReplacer("−", "-", "–", "-").Replace(written)), " ")
	if rank, ok := switches[strings.ToLower(written)]; ok {
		return Value{written, rank, switchUnit}
	}
	if m := numbered.FindStringSubmatch(written); m != nil {
		if x, err := units.ParseNumber(m[1]); err == nil {
			return Value{written, x, m[2]}
		}
	}
	return Value{Text: written, Rank: math.NaN()}
}

// rankOf returns another value's rank in this one's unit, or NaN. A unit may be left out, or have the prefix k.
func (v Value) rankOf(other Value) float64 {
	switch {
	case strings.EqualFold(v.Unit, other.Unit) || other.Unit == "":
		return other.Rank
	case strings.EqualFold("k"+v.Unit, other.Unit):
		return 1000 * other.Rank
	case strings.EqualFold(v.Unit, "k"+other.Unit):
		return other.Rank / 1000
	}
	return math.NaN()
}

func (v Value) is(other Value) bool {
	return strings.EqualFold(v.Text, other.Text) || v.Rank == v.rankOf(other)
}

// Ordered reports whether < and > mean anything for the setting.
func (s Setting) Ordered() bool {
	return !slices.ContainsFunc(s.Values, func(v Value) bool { return math.IsNaN(s.Values[0].rankOf(v)) })
}

func (s Setting) choices() string {
	const mostNamed = 12
	var texts []string
	for _, v := range s.Values[:min(mostNamed, len(s.Values))] {
		texts = append(texts, v.Text)
	}
	if len(s.Values) > mostNamed {
		texts = append(texts, "...")
	}
	return strings.Join(texts, ", ")
}

// key makes "Heart rate", "heart-rate" and "heart_rate" one name.
func key(name string) string {
	words, _ := units.SplitHeading(name)
	return strings.Join(words, "_")
}

// Choice is a setting with its value, as written.
type Choice struct{ Setting, Value string }

// Choices returns a state's values.
func (d *Device) Choices(state int) []Choice {
	all := make([]Choice, len(d.Settings))
	for i, s := range d.Settings {
		all[i] = Choice{s.Name, s.Values[d.States[state].Values[i]].Text}
	}
	return all
}

// Describe puts a state into words that Find reads back.
func (d *Device) Describe(state int) string {
	var parts []string
	for _, c := range d.Choices(state) {
		parts = append(parts, c.Setting+" = "+c.Value)
	}
	return strings.Join(parts, ", ")
}

// Changes counts the settings in which two states differ.
func (d *Device) Changes(from, to int) (n int) {
	for i, v := range d.States[from].Values {
		if d.States[to].Values[i] != v {
			n++
		}
	}
	return n
}

// Currents returns each state's current.
func (d *Device) Currents() []float64 {
	amps := make([]float64, len(d.States))
	for i, s := range d.States {
		amps[i] = s.Amps
	}
	return amps
}

// Measured returns an error if a state has no current yet.
func (d *Device) Measured() error {
	if i := slices.IndexFunc(d.Currents(), math.IsNaN); i >= 0 {
		return fmt.Errorf("the state %q has no current; fill it in, or let \"gaugebench device measure\" do that", d.Describe(i))
	}
	return nil
}
