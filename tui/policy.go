package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/units"
)

// policyScreen composes a policy, and has the manager keep a device to it.
type policyScreen struct {
	*session
	head    policy.Policy // all but its levels. Its Device is nil until one has been read.
	path    string
	unsaved bool
	devices []string
	rules   []policyRule
	// row is zero on the device, and else counts the rules.
	row, part int

	edits   int // tells a late preview from the newest
	preview policyPreview
	why     pager

	setup     *policySetup
	preparing bool
	live      *policyRun // nil unless the manager runs
	report    *pager     // nil until it has ended
}

// policyPreview is what the rules come to on a full pack.
type policyPreview struct {
	text    string
	mistake int // its level, from 1
}

func newPolicyScreen(s *session) screen {
	return &policyScreen{session: s, head: policy.Policy{Name: "policy"}, row: 1, part: policyValue, setup: newPolicySetup(s.simulated)}
}

func (*policyScreen) title() string { return "Policy" }

func (p *policyScreen) typing() bool { return p.preparing && p.setup.typing() }

func (p *policyScreen) enter() {
	if p.devices = append([]string{policy.BuiltinDevice}, p.filesIn("devices")...); p.head.Device == nil {
		p.head.DeviceFile = policy.BuiltinDevice
		d, err := policy.ReadDevice(p.head.DeviceFile)
		if err != nil {
			p.fail(err)
			return
		}
		p.head.Device, p.rules = d, []policyRule{newPolicyRule(d, policyLifetime)}
	}
	p.refresh()
}

// draft returns the policy as it stands, unchecked. With no pack of its own it takes the session's.
func (p *policyScreen) draft() policy.Policy {
	draft := p.head
	if draft.Levels = policyLevels(p.rules); p.cell != nil && draft.ModelFile == "" {
		draft.AmpHours = cmp.Or(draft.AmpHours, units.MilliAmpHours(p.cell.Model.RatedCapacity)/1000)
	}
	return draft
}

// checkPolicy returns a draft that can decide, or else the level, from 1, of its first mistake.
func checkPolicy(draft policy.Policy) (checked *policy.Policy, level int, err error) {
	checked, mistakes := policy.New(draft.Device, draft.Levels)
	if mistakes != nil {
		return nil, mistakes[0].Level + 1, fmt.Errorf("level %d: %w", mistakes[0].Level+1, mistakes[0])
	}
	checked.Name, checked.DeviceFile, checked.ModelFile, checked.AmpHours = draft.Name, draft.DeviceFile, draft.ModelFile, draft.AmpHours
	return checked, 0, nil
}

func previewPolicy(draft policy.Policy) policyPreview {
	checked, level, err := checkPolicy(draft)
	if err != nil {
		return policyPreview{text: "MISTAKE in " + err.Error(), mistake: level}
	}
	if draft.AmpHours == 0 && draft.ModelFile == "" {
		return policyPreview{text: "The lifetime depends on the pack: open its profile on the Cell screen."}
	}
	forecast, err := checked.Forecast(0, math.NaN())
	if err != nil {
		return policyPreview{text: "MISTAKE: " + err.Error()}
	}
	return policyPreview{text: checked.Explain(forecast.Decision) + strings.Join(forecast.Warnings, "\n")}
}

// refresh decides in the background, since a large device or a model takes a while.
func (p *policyScreen) refresh() {
	p.edits++
	draft, edits := p.draft(), p.edits
	p.run(func() tea.Msg {
		preview := previewPolicy(draft)
		return func() {
			if edits == p.edits {
				p.preview, p.why.text = preview, preview.text
			}
		}
	})
}

func (p *policyScreen) changed() {
	p.unsaved = true
	p.refresh()
}

func (p *policyScreen) press(key tea.KeyMsg) {
	switch name := key.String(); {
	case p.live != nil:
		p.watch(name)
	case p.report != nil:
		if !p.report.press(key) && (name == "enter" || name == "esc") {
			p.report = nil
		}
	case p.preparing:
		p.prepare(key)
	case p.head.Device == nil:
	case name == "pgup" || name == "pgdown":
		p.why.top = max(0, p.why.top+map[string]int{"pgup": -3, "pgdown": 3}[name])
	case name == "o":
		p.askWhatToOpen()
	case name == "s":
		p.ifSound(p.askWhereToSave)
	case name == "m":
		p.ifSound(func(*policy.Policy) { p.preparing, p.setup.model.value = true, p.head.ModelFile })
	default:
		p.compose(name)
	}
}

func (p *policyScreen) ifSound(then func(*policy.Policy)) {
	if checked, _, err := checkPolicy(p.draft()); err != nil {
		p.warn("First put right " + err.Error())
	} else {
		then(checked)
	}
}

func (p *policyScreen) compose(key string) {
	by := map[string]int{"left": -1, "right": 1, "shift+tab": -1, "tab": 1, "+": -1, "-": 1}[key]
	switch {
	case key == "a" || key == "l":
		p.add(key == "l")
	case key == "up" || key == "down" || key == "home" || key == "end":
		moveCursor(&p.row, len(p.rules)+1, key)
	case p.row > 0:
		p.edit(key, by)
	case key == "enter":
		p.prompt("Which device? A TOML file, a CSV or a workbook.", "", p.openDevice)
	case key == "left" || key == "right":
		p.openDevice(p.devices[(max(0, slices.Index(p.devices, p.head.DeviceFile))+by+len(p.devices))%len(p.devices)])
	}
	if p.row > 0 { // the first rule is joined to nothing
		p.part = min(max(p.part, min(policySubject, 2-p.row), 0), p.rules[p.row-1].lastPart())
	}
}

// add puts a rule below the cursor, or a level below the cursor's.
func (p *policyScreen) add(level bool) {
	for p.row = max(1, p.row); level && p.row < len(p.rules) && !p.rules[p.row].opensLevel; {
		p.row++
	}
	r := newPolicyRule(p.head.Device, p.head.Device.Settings[0].Name)
	r.opensLevel = level
	p.rules, p.row, p.part = slices.Insert(p.rules, p.row, r), p.row+1, policySubject
	p.changed()
}

func (p *policyScreen) edit(key string, by int) {
	at := p.row - 1
	switch r := &p.rules[at]; {
	case key == "tab" || key == "shift+tab":
		first := max(0, 1-at)
		n := r.lastPart() + 1 - first
		p.part = first + (p.part-first+by+n)%n
		return
	case key == "enter" && r.parts[policySubject] == policyLifetime && r.lastPart() == policyValue:
		p.prompt("What lifetime? Such as 15 h, or 3 d.", r.parts[policyValue], func(answer string) {
			if _, err := units.ParseDuration(answer); err != nil {
				p.fail(err)
				return
			}
			r.parts[policyValue] = answer
			p.changed()
		})
		return
	case key == "left" || key == "right":
		r.step(p.head.Device, p.part, by)
	case by != 0 && at+by >= 0 && at+by < len(p.rules):
		other := &p.rules[at+by]
		r.parts, other.parts, p.row = other.parts, r.parts, p.row+by
		r.parts[policyJoint], other.parts[policyJoint] = other.parts[policyJoint], r.parts[policyJoint]
	case key == "x" && len(p.rules) > 1:
		if next := at + 1; r.opensLevel && next < len(p.rules) && !p.rules[next].opensLevel {
			p.rules[next].opensLevel, p.rules[next].parts[policyJoint] = true, r.parts[policyJoint]
		}
		p.rules, p.row = slices.Delete(p.rules, at, at+1), min(p.row, len(p.rules)-1)
	default:
		return
	}
	p.changed()
}
