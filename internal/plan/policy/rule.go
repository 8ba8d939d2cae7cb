package policy

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

const lifetime = "lifetime"

// Operators lists what may stand between a rule's subject and its value. The last two take no value.
var Operators = []string{"=", ">=", ">", "<=", "<", "MAX", "MIN"}

// rule is one demand on a setting or on the lifetime.
type rule struct {
	text     string
	level    int
	setting  int // negative for the lifetime
	operator string
	allowed  []bool  // each of the setting's values
	seconds  float64 // of a lifetime
}

func (r *rule) optimises() bool { return r.operator == "MIN" || r.operator == "MAX" }

// turn orders a level's rules: what is set outright, then the lifetime, then MIN or MAX of what is left.
func (r *rule) turn() int {
	switch {
	case r.optimises():
		return 2
	case r.setting < 0:
		return 1
	}
	return 0
}

var (
	spellings = strings.NewReplacer("≥", ">=", "≤", "<=", "=>", ">=", "=<", "<=", "==", "=")
	extreme   = regexp.MustCompile(`(?i)^(?:(.+?)[ =]+(min|max)(?:imum)?|(min|max)(?:imi[sz]e|imum)? (.+))$`)
	compared  = regexp.MustCompile(`^([^<>=]+?) ?(<=|>=|<|>|=) ?([^<>=]+)$`)
)

func (d *Device) parseRule(written string) (*rule, error) {
	r := &rule{text: written}
	subject, value := d.split(spellings.Replace(written), r)
	if r.operator == "" {
		return nil, fmt.Errorf("%q is not a rule; write one like \"%s = %s\", \"lifetime > 15 h\" or \"lifetime MAX\"", written, d.Settings[0].Name, d.Settings[0].Values[0].Text)
	}
	if key(subject) == lifetime {
		return r, r.readLifetime(value)
	}
	if r.setting = d.settingNamed(subject); r.setting < 0 {
		return nil, d.unknownSetting(subject)
	}
	s := d.Settings[r.setting]
	if r.operator != "=" && !s.Ordered() {
		return nil, fmt.Errorf("%q: the values of %s have no order; use = with one of %s", written, s.Name, s.choices())
	}
	if r.optimises() {
		return r, nil
	}
	wanted := parseValue(value)
	for _, v := range s.Values {
		rank := v.rankOf(wanted)
		r.allowed = append(r.allowed, strings.Contains(r.operator, "=") && v.is(wanted) || r.operator[0] == '<' && v.Rank < rank || r.operator[0] == '>' && v.Rank > rank)
	}
	if !slices.Contains(r.allowed, true) {
		return nil, fmt.Errorf("%q can never hold: %s is one of %s", written, s.Name, s.choices())
	}
	return r, nil
}

// split finds a rule's operator, and returns what stands on its two sides.
func (d *Device) split(written string, r *rule) (subject, value string) {
	isValue := func(subject, value string) bool { // a device may have a mode called "max"
		i := d.settingNamed(subject)
		return i >= 0 && slices.ContainsFunc(d.Settings[i].Values, func(v Value) bool { return strings.EqualFold(v.Text, value) })
	}
	c := compared.FindStringSubmatch(written)
	if m := extreme.FindStringSubmatch(written); m != nil && (c == nil || m[1] != "" && c[2] == "=" && !isValue(c[1], c[3])) {
		r.operator = strings.ToUpper(m[2] + m[3])
		return m[1] + m[4], ""
	}
	if c != nil {
		r.operator = c[2]
		return c[1], c[3]
	}
	if i := strings.LastIndex(written, " "); i > 0 && parseValue(written[i:]).Unit == switchUnit { // "ecg on"
		r.operator = "="
		return written[:i], written[i:]
	}
	return "", ""
}

func (r *rule) readLifetime(value string) error {
	if r.setting = -1; r.optimises() {
		return nil
	}
	d, err := units.ParseDuration(value)
	if r.seconds = d.Seconds(); err != nil {
		return fmt.Errorf("%q: %w", r.text, err)
	} else if d <= 0 {
		return fmt.Errorf("%q: a lifetime must be above zero", r.text)
	}
	return nil
}

func (d *Device) settingNamed(name string) int {
	return slices.IndexFunc(d.Settings, func(s Setting) bool { return s.Name == key(name) })
}

func (d *Device) unknownSetting(name string) error {
	names := []string{lifetime}
	for _, s := range d.Settings {
		names = append(names, s.Name)
	}
	if near, ok := text.Nearest(key(name), names); ok {
		return fmt.Errorf("%s has no setting %q; did you mean %q?", d.Name, name, near)
	}
	return fmt.Errorf("%s has no setting %q; take one of %s", d.Name, name, strings.Join(names, ", "))
}

// possible reports whether any state, on any battery, meets all of a level's rules.
func (d *Device) possible(rules []*rule) bool {
	least, most, strict := 0.0, math.Inf(1), false
	for _, r := range rules {
		if r.turn() != 1 {
			continue
		}
		if strict = strict || len(r.operator) == 1 && r.operator != "="; r.operator[0] != '<' {
			least = max(least, r.seconds)
		}
		if r.operator[0] != '>' {
			most = min(most, r.seconds)
		}
	}
	return (least < most || least == most && !strict) && slices.ContainsFunc(d.States, func(s State) bool {
		return !slices.ContainsFunc(rules, func(r *rule) bool { return r.turn() == 0 && !r.allowed[s.Values[r.setting]] })
	})
}
