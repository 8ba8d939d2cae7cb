package tui

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/probe"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

// lowPercent is the RARC below which the monitor blinks and rings.
const lowPercent = 5

// monitor shows the chips on the bus, live.
type monitor struct {
	*session
	devices  []probe.Device
	chosen   periph.Address
	traces   map[periph.Address]*chipTrace
	blank    map[periph.Address]bool // gauges whose RARC means nothing
	lastAt   time.Time
	seconds  float64 // watched so far
	news     string
	fault    error
	blink    bool
	rang     time.Time
	muted    bool
	loaded   bool // the virtual pack has a device on it
	received bool
}

type chipTrace struct{ voltage, current, temperature history }

func newMonitor(s *session) screen {
	return &monitor{session: s, chosen: s.ROM, blank: map[periph.Address]bool{}, traces: map[periph.Address]*chipTrace{}}
}

func (*monitor) title() string { return "Monitor" }
func (*monitor) typing() bool  { return false }

func (m *monitor) enter() {
	const loadedSpeed = 300
	p := probe.Probe{}
	if m.cell != nil {
		p.SenseResistor = m.cell.Model.Scale()
	}
	j := job{background: true, device: m.loaded, speed: 1, work: func(ctx context.Context, s *station.Station) error {
		p.Bus, p.Clock = s.Bus, s.Clock
		for watcher := (probe.Watcher{Probe: p}); ; {
			snapshot, err := watcher.Look()
			if err != nil {
				return err
			}
			blank := watcher.Unprogrammed(snapshot.Came)
			m.post(func() {
				maps.Copy(m.blank, blank)
				m.absorb(snapshot)
			})
			if err := s.Clock.Sleep(ctx, snapshot.At.Add(time.Second).Sub(s.Clock.Now())); err != nil {
				return err
			}
		}
	}}
	if m.loaded {
		j.speed = loadedSpeed
	}
	j.done = func(err error) {
		if m.lastAt = (time.Time{}); !errors.Is(err, context.Canceled) {
			m.fault = err
		}
	}
	m.fault, m.received = nil, false
	m.start(j)
}

func (m *monitor) absorb(s probe.Snapshot) {
	const mostTraces = 32
	if !m.lastAt.IsZero() {
		m.seconds += s.At.Sub(m.lastAt).Seconds()
		for verb, roms := range map[string][]periph.Address{"came": s.Came, "went": s.Went} {
			if len(roms) > 0 {
				m.news = fmt.Sprintf("%s %s %s at %s", onewire.ChipName(roms[0]), onewire.FormatROM(roms[0]), verb, s.At.Format(time.TimeOnly))
			}
		}
	}
	m.lastAt, m.devices, m.received = s.At, s.Devices, true
	if len(m.traces) > mostTraces+len(s.Devices) {
		clear(m.traces)
	}
	for _, d := range s.Devices {
		if m.traces[d.ROM] == nil {
			m.traces[d.ROM] = &chipTrace{}
		}
		if t, g := m.traces[d.ROM], d.Gauge; g != nil {
			t.voltage.add(m.seconds, units.Volts(g.Voltage))
			t.current.add(m.seconds, units.MilliAmps(g.Current))
			t.temperature.add(m.seconds, units.Celsius(g.Temperature))
		} else if r := d.Monitor; r != nil {
			t.voltage.add(m.seconds, units.Volts(r.Voltage))
			t.temperature.add(m.seconds, units.Celsius(r.Temperature))
		}
	}
	m.alarm(time.Now())
}

func (m *monitor) isLow(d probe.Device) bool {
	return d.Gauge != nil && d.Gauge.RARC < lowPercent && !m.blank[d.ROM]
}

func (m *monitor) alarm(now time.Time) {
	const ringEvery = 10 * time.Second
	if !slices.ContainsFunc(m.devices, m.isLow) {
		m.muted, m.rang = false, time.Time{}
		return
	}
	if m.blink = now.Unix()%2 == 0; !m.muted && now.Sub(m.rang) >= ringEvery {
		m.rang = now
		m.ring()
	}
}

func (m *monitor) index() int {
	return max(0, slices.IndexFunc(m.devices, func(d probe.Device) bool { return d.ROM == m.chosen }))
}

func (m *monitor) press(key tea.KeyMsg) {
	switch i, name := m.index(), key.String(); {
	case len(m.devices) > 0 && moveCursor(&i, len(m.devices), name):
		// The other screens work on the gauge that was chosen here.
		if m.chosen = m.devices[i].ROM; byte(m.chosen) == ds2780.Family {
			m.ROM = m.chosen
		}
	case name == "a":
		m.ROM, m.chosen = 0, 0
	case name == "m":
		m.muted = true
	case name == "c":
		m.seconds = 0
		clear(m.traces)
	case name == "l" && m.onRig():
		m.loaded = !m.loaded
		m.enter()
	case name == "r":
		m.enter()
	}
}

func (m *monitor) keys() []hint {
	hints := []hint{{"↑↓", "chip"}, {"c", "clear charts"}}
	if m.fault != nil {
		return []hint{{"r", "try again"}}
	}
	if m.ROM != 0 {
		hints = append(hints, hint{"a", "work on any gauge"})
	}
	if m.onRig() {
		hints = append(hints, hint{"l", map[bool]string{false: "load the pack", true: "unload"}[m.loaded]})
	}
	if slices.ContainsFunc(m.devices, m.isLow) && !m.muted {
		hints = append(hints, hint{"m", "mute"})
	}
	return hints
}

func (m *monitor) view(width, height int) string {
	const mostRows = 4
	switch {
	case m.busy != nil:
		return "\nThe bus is in use for " + m.busy.name + ". Monitoring goes on after it."
	case m.fault != nil:
		return strings.Join(wrap("\nThe bus cannot be read: "+text.Block(m.fault.Error()), width), "\n")
	case !m.received:
		return "\nLooking for chips..."
	case len(m.devices) == 0:
		return "\nNo chip is on the bus. Connect a pack.\n" + labelStyle.Render(m.news)
	}
	var rows []string
	for _, d := range m.devices {
		rows = append(rows, d.String())
	}
	d := m.devices[m.index()]
	top := listView(rows, m.index(), width, mostRows) + "\n" + labelStyle.Render(m.news)
	t := m.traces[d.ROM]
	if t == nil {
		t = &chipTrace{}
	}
	charts := []titledChart{voltageChart(&t.voltage), {"Temperature, °C", &t.temperature, 2}}
	if byte(d.ROM) == ds2780.Family {
		top, charts = top+"\n"+m.gaugeView(d, width), slices.Insert(charts, 1, currentChart(&t.current))
	}
	return top + "\n" + sideBySide(width, height-lipgloss.Height(top), charts...)
}

func (m *monitor) gaugeView(d probe.Device, width int) string {
	const longestHours = 1000 // beyond this the current is only noise
	g, left, soc, flags, alarm := d.Gauge, time.Duration(-1), math.NaN(), "-", ""
	if g != nil {
		soc, flags = float64(g.RARC)/100, g.Status.String()
		if hours := units.MilliAmpHours(g.RAAC) / -units.MilliAmps(g.AverageCurrent); g.AverageCurrent < 0 && g.Current < 0 && hours < longestHours {
			left = units.FromSeconds(3600 * hours)
		}
	}
	if m.blank[d.ROM] {
		soc, left, alarm = math.NaN(), -1, warningStyle.Render("Not programmed: see the Cell screen")
	} else if m.isLow(d) {
		// Drawn in turn, since many terminals ignore the attribute for blinking.
		alarm = map[bool]lipgloss.Style{true: badgeStyle, false: valueStyle}[m.blink].Render(fmt.Sprintf(" LOW: below %d %% ", lowPercent))
	}
	return figures(gaugeFigures(g, left), width) + "\n" + meter("RARC", soc, width, chargeStyle) + "\n" + spread(labelStyle.Render("Flags: ")+flags, alarm, width)
}
