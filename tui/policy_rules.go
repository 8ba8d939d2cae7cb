package tui

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/plan/policy"
)

const policyLifetime = "lifetime"

// The parts of a rule, from left to right.
const (
	policyJoint = iota
	policySubject
	policyOperator
	policyValue
)

// policyRule is a row of the composer. One with no operator is text from a
// file, such as a level with brackets, and is kept as it was written.
type policyRule struct {
	opensLevel bool
	parts      [4]string
}

func newPolicyRule(d *policy.Device, subject string) policyRule {
	r := policyRule{parts: [4]string{"and", subject, ">", "12 h"}}
	if values := r.choices(d, policyValue); subject != policyLifetime && len(values) > 0 {
		r.parts[policyOperator], r.parts[policyValue] = "=", values[0]
	}
	return r
}

// lastPart is the rightmost that the rule has.
func (r policyRule) lastPart() int {
	switch r.parts[policyOperator] {
	case "":
		return policySubject
	case "MIN", "MAX":
		return policyOperator
	}
	return policyValue
}

// choices lists what a part may be on a device.
func (r policyRule) choices(d *policy.Device, part int) (all []string) {
	at := slices.IndexFunc(d.Settings, func(s policy.Setting) bool { return strings.EqualFold(s.Name, r.parts[policySubject]) })
	switch {
	case part == policyJoint:
		return []string{"and", "or"}
	case part == policySubject:
		for _, s := range d.Settings {
			all = append(all, s.Name)
		}
		return append(all, policyLifetime)
	case part == policyOperator && at >= 0 && !d.Settings[at].Ordered():
		return []string{"="}
	case part == policyOperator:
		return policy.Operators
	case at < 0:
		return []string{"1 h", "4 h", "8 h", "12 h", "15 h", "18 h", "24 h", "2 d", "5 d", "7 d", "30 d"}
	}
	for _, v := range d.Settings[at].Values {
		all = append(all, v.Text)
	}
	return all
}

// step takes a part's next or previous choice. Another subject starts the rule afresh.
func (r *policyRule) step(d *policy.Device, part, by int) {
	all := r.choices(d, part)
	next := all[0]
	if at := slices.Index(all, r.parts[part]); at >= 0 {
		next = all[(at+by+len(all))%len(all)]
	}
	if r.parts[part] = next; part == policySubject || r.parts[policyValue] == "" && part == policyOperator {
		fresh := newPolicyRule(d, r.parts[policySubject])
		copy(r.parts[part+1:], fresh.parts[part+1:])
	}
}

// policyLevels writes rules as the levels of a policy file.
func policyLevels(rules []policyRule) (levels []string) {
	for i, r := range rules {
		words := r.parts[:r.lastPart()+1]
		if i == 0 {
			words = words[1:]
		}
		if line := strings.Join(words, " "); i == 0 || r.opensLevel {
			levels = append(levels, line)
		} else {
			levels[len(levels)-1] += " " + line
		}
	}
	return levels
}

var (
	policyJoints = regexp.MustCompile(`(?i)(?:^|\s+)(and|or)\s+`)
	policyParts  = regexp.MustCompile(`^(\w+)(?: *(<=|>=|<|>|=) *([^<>= ][^<>=]*)| (MIN|MAX)| (on|off))$`)
)

// policyRules is the reverse of policyLevels.
func policyRules(levels []string) (rules []policyRule) {
	for _, level := range levels {
		level = strings.TrimSpace(level)
		joints := policyJoints.FindAllStringSubmatch(level, -1)
		texts := policyJoints.Split(level, -1)
		leading := texts[0] == ""
		if !leading {
			joints, texts = slices.Insert(joints, 0, []string{"", "and"}), slices.Insert(texts, 0, "")
		}
		if strings.Contains(level, "(") {
			texts = []string{"", strings.TrimPrefix(level, joints[0][0])}
		}
		for i, written := range texts[1:] {
			r := policyRule{i == 0, [4]string{strings.ToLower(joints[i][1]), written}}
			if m := policyParts.FindStringSubmatch(written); m != nil {
				r.parts[policySubject], r.parts[policyOperator], r.parts[policyValue] = m[1], m[2]+m[4], m[3]+m[5]
				if m[5] != "" {
					r.parts[policyOperator] = "="
				}
			}
			rules = append(rules, r)
		}
	}
	return rules
}
