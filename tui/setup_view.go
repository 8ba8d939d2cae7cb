package tui

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/hostscan"
	"github.com/gaugebench/gaugebench/internal/stationfile"
	"github.com/gaugebench/gaugebench/internal/text"
)

const setupNoDriver = "none"

var setupHelp = map[string]string{
	"name":      "What reports and records call this bench.",
	"bus":       "Choose with the arrow keys, or type ds2480b:PORT, uart:PORT, w1 or ds2482:I2CBUS. Choose sim to practise on the virtual rig.",
	"load":      "It discharges the pack. Choose manual for one that you set by hand.",
	"source":    "It charges the pack. Choose manual for one that you set by hand.",
	"meter":     "It is the reference for the current. Choose manual to type in a multimeter's readings.",
	"chamber":   "It sets the pack's temperature. Few benches have one.",
	"address":   "Type tcp:HOST:PORT, serial:PORT or usbtmc:DEVICE, as the instrument's menu shows it.",
	"baud":      "The speed in the instrument's menu. Empty is 9600.",
	"channel":   "The output that the pack is wired to. Empty is the first.",
	"four_wire": "Whether the voltage is sensed on leads of its own.",
	"accuracy":  "From the meter's manual, such as 0.5 % + 0.02 mA. Empty is 0.5 %.",
}

// setupStored turns what a field shows into what the file holds.
func setupStored(key stationfile.Key, shown string) string {
	switch {
	case key.Name == "driver" && shown == setupNoDriver, key.Name == "four_wire" && shown == "no":
		return ""
	case key.Name == "four_wire":
		return "true"
	}
	return shown
}

// layOut makes a field for each key that the draft has a use for.
func (m *setupScreen) layOut() {
	m.shownKeys, m.fields = []stationfile.Key{stationfile.Bus}, nil
	if !m.virtual() {
		m.shownKeys = append(m.shownKeys, stationfile.Name)
		for _, role := range stationfile.Roles {
			m.shownKeys = append(m.shownKeys, m.draft.Keys(role)...)
		}
	}
	for _, key := range m.shownKeys {
		m.fields = append(m.fields, m.fieldFor(key))
	}
	m.cursor = min(m.cursor, len(m.fields)-1)
}

func (m *setupScreen) fieldFor(key stationfile.Key) *field {
	f := &field{label: "  " + strings.ReplaceAll(key.Name, "_", " "), value: m.draft.Get(key), help: setupHelp[key.Name]}
	switch key.Name {
	case "name":
		f.label = "Name"
	case "bus":
		f.label = "Adapter"
		for _, host := range m.found.Hosts {
			if f.choices = append(f.choices, host.Buses...); slices.Contains(host.Buses, f.value) {
				f.help = cmp.Or(host.Description, host.Name) + ". Try it to see whether this is the right kind."
			}
		}
		if f.choices = append(f.choices, "sim"); m.virtual() {
			f.help = "The virtual rig: a simulated pack and instruments, for practice."
		} else if len(m.found.Hosts) == 0 {
			f.help = "No adapter was found: plug one in and press r. " + f.help
		}
		f.help = strings.Join(append([]string{f.help}, m.found.Hints...), " ")
	case "driver":
		f.label, f.help = strings.ToUpper(key.Role[:1])+key.Role[1:], setupHelp[key.Role]
		f.value, f.choices, f.fixed = cmp.Or(f.value, setupNoDriver), append([]string{setupNoDriver}, instruments.Drivers(key.Role)...), true
	case "address":
		for _, host := range m.found.Hosts {
			if host.Kind == hostscan.Serial {
				f.choices = append(f.choices, "serial:"+host.Name)
			}
		}
	case "four_wire":
		f.value, f.choices, f.fixed = map[bool]string{true: "yes", false: "no"}[f.value == "true"], []string{"no", "yes"}, true
	}
	return f
}

func (m *setupScreen) view(width, height int) string {
	const leastFormLines = 4
	if !m.loaded {
		return "Looking for adapters..."
	}
	heading := titleStyle.Render("Set up this bench: choose its adapter and instruments, try them, and save.")
	if m.draft.Exists {
		heading = titleStyle.Render("Station file ") + text.Line(m.path)
	}
	below := []string{""}
	if m.unreadable != nil {
		below = append(below, wrap("! "+text.Block(m.unreadable.Error())+"\nCorrect the file, and press r.", width)...)
	}
	for _, a := range m.attempts {
		verdict := valueStyle.Render("OK     ")
		if !a.OK {
			verdict = warningStyle.Render("FAILED ")
		}
		for i, line := range wrap(text.Line(strings.TrimSpace(a.Detail+" "+a.Caution)), width-16) {
			lead := strings.Repeat(" ", 16)
			if i == 0 {
				lead = verdict + labelStyle.Width(9).Render(strings.Replace(a.Role, "bus", "adapter", 1))
			}
			below = append(below, lead+line)
		}
	}
	if m.attempts == nil {
		below = append(below, wrap(text.Line(m.current().help), width)...)
	}
	fields := m.form.view(width, max(leastFormLines, height-2-len(below)))
	return strings.Join(append([]string{heading, "", fields}, below...), "\n")
}

func (m *setupScreen) keys() []hint {
	switch {
	case m.typing():
		return m.form.keys()
	case m.busy != nil && m.busy.name == setupTrial:
		return []hint{{"esc", "stop"}}
	case m.virtual():
		return append(m.form.keys(), hint{"t", "try"}, hint{"s", "start practising"}, hint{"r", "read again"})
	}
	return append(m.form.keys(), hint{"t", "try"}, hint{"s", "save and use"}, hint{"r", "read again"})
}
