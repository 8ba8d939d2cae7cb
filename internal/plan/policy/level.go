package policy

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The most that a policy may have. Each OR doubles the paths that an AND around it has.
const (
	MaxPaths = 1024
	MaxRules = 200
	maxDepth = 20
)

var (
	errTooManyPaths = fmt.Errorf("its ORs make more than %d paths; join some into a range, as in \"rate >= 500\"", MaxPaths)
	errTooManyRules = fmt.Errorf("a policy may have up to %d rules", MaxRules)
)

// path is rules that are to hold together.
type path []*rule

var joint = regexp.MustCompile(`(?i)[()]|(?:^|\s|\b)(?:and|or)(?:\s|$|\b)`)

// levelParser reads rules joined by AND and OR, of which AND binds more tightly.
type levelParser struct {
	device *Device
	tokens []string
	rules  []*rule
}

func tokensOf(line string) (tokens []string) {
	add := func(s string) {
		if s = strings.Join(strings.Fields(s), " "); s != "" {
			tokens = append(tokens, s)
		}
	}
	from := 0
	for _, at := range joint.FindAllStringIndex(line, -1) {
		add(line[from:at[0]])
		add(strings.ToLower(line[at[0]:at[1]]))
		from = at[1]
	}
	add(line[from:])
	return tokens
}

func (p *levelParser) take(token string) bool {
	if len(p.tokens) == 0 || p.tokens[0] != token {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

// level returns the paths of the rest of the line that some state could meet.
func (p *levelParser) level() ([]path, error) {
	paths, err := p.either(0)
	if err != nil {
		return nil, err
	}
	if len(p.tokens) > 0 {
		return nil, fmt.Errorf("%q is out of place; check the brackets, and join rules by and or or", p.tokens[0])
	}
	first := paths[0]
	if paths = slices.DeleteFunc(paths, func(rules path) bool { return !p.device.possible(rules) }); len(paths) == 0 {
		return nil, fmt.Errorf("%s cannot hold together; join them by or, or move one to a lower level", first)
	}
	for _, rules := range paths {
		slices.SortStableFunc(rules, func(a, b *rule) int { return a.turn() - b.turn() })
	}
	return paths, nil
}

func (p *levelParser) either(depth int) (paths []path, err error) {
	for more := true; more; more = p.take("or") {
		all := []path{nil}
		for more := true; more; more = p.take("and") {
			next, err := p.one(depth)
			if err == nil {
				all, err = both(all, next)
			}
			if err != nil {
				return nil, err
			}
		}
		if paths = append(paths, all...); len(paths) > MaxPaths {
			return nil, errTooManyPaths
		}
	}
	return paths, nil
}

func (p *levelParser) one(depth int) ([]path, error) {
	switch {
	case depth > maxDepth:
		return nil, fmt.Errorf("brackets nest more than %d deep", maxDepth)
	case len(p.rules) >= MaxRules:
		return nil, errTooManyRules
	case p.take("("):
		paths, err := p.either(depth + 1)
		if err == nil && !p.take(")") {
			err = errors.New("a bracket is not closed")
		}
		return paths, err
	case len(p.tokens) == 0 || slices.Contains([]string{"and", "or", ")"}, p.tokens[0]):
		return nil, errors.New("a rule is missing; and and or need one on each side")
	}
	r, err := p.device.parseRule(p.tokens[0])
	if err != nil {
		return nil, err
	}
	p.tokens, p.rules = p.tokens[1:], append(p.rules, r)
	return []path{{r}}, nil
}

// both joins each path of one list to each of another.
func both(first, second []path) (paths []path, err error) {
	if len(first)*len(second) > MaxPaths {
		return nil, errTooManyPaths
	}
	for _, a := range first {
		for _, b := range second {
			paths = append(paths, slices.Concat(a, b))
		}
	}
	return paths, nil
}

func (p path) String() string {
	texts := make([]string, len(p))
	for i, r := range p {
		texts[i] = r.text
	}
	return strings.Join(texts, " and ")
}
