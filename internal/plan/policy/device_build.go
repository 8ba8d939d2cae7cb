package policy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// builder makes a device from rows of text, whichever kind of file they are from.
type builder struct {
	Device
	known []map[string]int // each setting's values, as written
	seen  map[string]bool  // states
}

func newBuilder(name string, settings []string) (*builder, error) {
	if len(settings) == 0 || len(settings) > MaxSettings {
		return nil, fmt.Errorf("a device has 1 to %d settings, and this one has %d", MaxSettings, len(settings))
	}
	b := &builder{Device: Device{Name: name}, seen: map[string]bool{}}
	for _, setting := range settings {
		name := key(setting)
		words := strings.Split(name, "_")
		switch {
		case name == "" || name == lifetime || slices.ContainsFunc(words, func(w string) bool { return w == "and" || w == "or" }):
			return nil, fmt.Errorf("a rule could not name the setting %q; rename it", setting)
		case slices.ContainsFunc(b.Settings, func(s Setting) bool { return s.Name == name }):
			return nil, fmt.Errorf("the setting %q comes twice; rename one", setting)
		}
		b.Settings, b.known = append(b.Settings, Setting{Name: name}), append(b.known, map[string]int{})
	}
	return b, nil
}

func (b *builder) add(values []string, amps float64) error {
	switch {
	case len(b.States) == MaxStates:
		return fmt.Errorf("a device may have up to %d states; leave out settings that hardly change the current", MaxStates)
	case len(values) != len(b.Settings):
		return fmt.Errorf("it has %d values for %d settings; give one for each, and then the current", len(values), len(b.Settings))
	case amps <= 0:
		return errors.New("the current must be above zero")
	}
	state := State{Amps: amps}
	for i, written := range values {
		s := &b.Settings[i]
		at, ok := b.known[i][written]
		if !ok {
			v := parseValue(written)
			switch {
			case v.Text == "":
				return fmt.Errorf("%s has no value; fill it in", s.Name)
			case utf8.RuneCountInString(v.Text) > longestValue:
				return fmt.Errorf("a value of %s has more than %d characters, the limit; shorten it", s.Name, longestValue)
			}
			if at = slices.IndexFunc(s.Values, func(old Value) bool { return old.is(v) }); at < 0 {
				at, s.Values = len(s.Values), append(s.Values, v)
			}
			b.known[i][written] = at
		}
		state.Values = append(state.Values, at)
	}
	id := fmt.Sprint(state.Values)
	if b.seen[id] {
		return errors.New("this state has come before; keep one of the two")
	}
	b.seen[id], b.States = true, append(b.States, state)
	return nil
}

// finish sorts the values that have an order.
func (b *builder) finish() *Device {
	for i, s := range b.Settings {
		if !s.Ordered() {
			continue
		}
		first, old := s.Values[0], slices.Clone(s.Values)
		slices.SortStableFunc(s.Values, func(x, y Value) int { return cmp.Compare(first.rankOf(x), first.rankOf(y)) })
		places := map[string]int{}
		for place, v := range s.Values {
			places[v.Text] = place
		}
		for _, state := range b.States {
			state.Values[i] = places[old[state.Values[i]].Text]
		}
	}
	return &b.Device
}

// stateWith returns the state that has these values.
func (d *Device) stateWith(values []Value) (int, bool) {
	i := slices.IndexFunc(d.States, func(state State) bool {
		for i, v := range values {
			if !d.Settings[i].Values[state.Values[i]].is(v) {
				return false
			}
		}
		return true
	})
	return max(0, i), i >= 0
}
