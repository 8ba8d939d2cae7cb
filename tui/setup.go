package tui

import (
	"cmp"
	"context"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/hostscan"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/stationfile"
	"github.com/gaugebench/gaugebench/profiles"
)

// setupScreen edits and tries the station file.
type setupScreen struct {
	*session
	form
	path       string
	draft      stationfile.Draft
	shownKeys  []stationfile.Key // of the form's fields
	loaded     bool
	unreadable error // the file is there, and must not be overwritten
	found      hostscan.Found
	attempts   []station.Attempt // of the draft as it stands
}

func newSetup(s *session) screen {
	m := &setupScreen{session: s, path: s.Station}
	if m.path == "" || station.IsSim(m.path) {
		m.path = s.savedStation()
	}
	m.draft = stationfile.New(m.path)
	m.layOut()
	return m
}

func (m *setupScreen) title() string { return setupTitle }

func (m *setupScreen) enter() {
	if !m.loaded {
		m.reload()
	}
}

// reload reads the file, and looks for adapters.
func (m *setupScreen) reload() {
	bus := m.Bus
	if station.IsSim(m.Station) && !m.loaded {
		bus = "sim"
	}
	m.run(func() tea.Msg {
		found := hostscan.List()
		draft, err := stationfile.Open(m.path)
		if err != nil {
			draft = stationfile.New(m.path)
		}
		draft = draft.With(stationfile.Bus, cmp.Or(bus, draft.Get(stationfile.Bus)))
		return func() {
			m.found, m.draft, m.unreadable, m.loaded, m.attempts = found, draft, err, true, nil
			m.layOut()
		}
	})
}

func (m *setupScreen) virtual() bool { return station.IsSim(m.draft.Get(stationfile.Bus)) }

func (m *setupScreen) press(key tea.KeyMsg) {
	if !m.loaded {
		return
	}
	used, changed := m.form.press(key)
	switch name := key.String(); {
	case changed:
		m.draft, m.attempts = m.draft.With(m.shownKeys[m.cursor], setupStored(m.shownKeys[m.cursor], m.current().value)), nil
		m.layOut()
	case used:
	case name == "esc" && m.busy != nil && m.busy.name == setupTrial:
		m.stop()
	case name == "r":
		m.reload()
	case name != "t" && name != "s":
	case m.busy != nil:
		m.warn("Wait for " + m.busy.name + " to end, or stop it.")
	case m.draft.Get(stationfile.Bus) == "" && !m.draft.Exists:
		m.warn("Choose an adapter first, or the virtual rig.")
	case name == "t":
		m.try()
	case m.virtual():
		m.adopt("sim")
		m.say("This is the virtual rig, until you quit. No station file was changed.")
	default:
		m.save()
	}
}

const setupTrial = "the connection test"

func (m *setupScreen) try() {
	draft, virtual, req := m.draft, m.virtual(), m.request()
	var attempts []station.Attempt
	m.attempts = nil
	m.start(job{
		name: setupTrial,
		alone: func(ctx context.Context) (err error) {
			file := &profiles.Station{Bus: "sim"}
			if !virtual {
				if file, err = draft.Station(); err != nil {
					return err
				}
			}
			attempts, _ = station.Try(ctx, file, req) // each attempt has its own error
			for _, f := range file.Fixtures {
				if f.Bus != file.Bus {
					tried, _ := station.Try(ctx, &profiles.Station{Bus: f.Bus}, req)
					tried[0].Role, tried[0].Detail = "fixture", f.Name+": "+tried[0].Detail
					attempts = append(attempts, tried[0])
				}
			}
			return ctx.Err()
		},
		done: func(err error) {
			if err != nil {
				m.fail(err)
			} else if m.draft.Same(draft) {
				// Failures come first, since a small screen may not have room for all.
				slices.SortStableFunc(attempts, func(a, b station.Attempt) int { return setupRank(a) - setupRank(b) })
				m.attempts = attempts
			}
		},
	})
}

func setupRank(a station.Attempt) int {
	if a.OK {
		return 1
	}
	return 0
}

func (m *setupScreen) save() {
	draft := m.draft
	write := func() {
		m.run(func() tea.Msg {
			saved, err := draft.Save()
			return func() {
				if err != nil {
					m.fail(err)
					return
				}
				m.draft = saved
				m.adopt(saved.Path)
				m.say("Saved " + saved.Path)
			}
		})
	}
	switch {
	case m.unreadable != nil:
		m.fail(m.unreadable)
	case slices.ContainsFunc(m.attempts, func(a station.Attempt) bool { return !a.OK }):
		m.confirm("Not everything answered. Save "+m.path+" all the same?", "", write)
	case m.path != m.savedStation():
		m.confirm("Save the changes in "+m.path+"?", "", write)
	default:
		write()
	}
}

// adopt makes a station the one that every screen uses.
func (m *setupScreen) adopt(name string) {
	if m.busy != nil {
		return // F12 must still reach the bench that the job is on
	}
	wasRig := m.onRig()
	m.Station, m.Bus = name, ""
	m.simulated = station.IsSim(name) || slices.ContainsFunc(m.attempts, func(a station.Attempt) bool {
		return strings.Contains(a.Detail, "simulated chips")
	})
	// The rig's cell must not pass for that of a real pack.
	if m.Cell == "" && wasRig && !station.IsSim(name) {
		m.cell = nil
	}
	if m.cell == nil && station.IsSim(name) {
		var err error
		if m.cell, err = station.RigCell(m.DataDir); err != nil {
			m.post(func() { m.fail(err) })
		}
	}
	m.goTo("Monitor")
}
