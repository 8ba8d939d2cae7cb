package instruments_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

// subject is one driver in one role, on its emulator and a half-full cell.
type subject struct {
	*rigtest.Bench
	t          *testing.T
	role, name string
	restVolts  float64
}

func newSubject(t *testing.T, role, name string, seed uint64) *subject {
	t.Helper()
	kit := map[string]rig.Kit{"load": {Load: name}, "source": {Source: name}, "meter": {Meter: name}, "chamber": {Chamber: name}}[role]
	b := rigtest.New(t, rig.PackSpec{Seed: seed, Used: 0.5, GaugeOnly: true}).With(t, kit)
	return &subject{Bench: b, t: t, role: role, name: name, restVolts: b.Truth().Volts}
}

// conform runs a check on every driver of some roles.
func conform(t *testing.T, roles string, check func(t *testing.T, s *subject)) {
	for role := range strings.FieldsSeq(roles) {
		for _, name := range instruments.Drivers(role) {
			if name != "manual" {
				t.Run(role+"/"+name, func(t *testing.T) { check(t, newSubject(t, role, name, 1)) })
			}
		}
	}
}

func (s *subject) another(seed uint64) *subject         { return newSubject(s.t, s.role, s.name, seed) }
func (s *subject) tamper(do func(*instrsim.Instrument)) { s.Tamper(s.name, do) }
func (s *subject) wait(d time.Duration)                 { clock.Pause(s.Clock, d) }

func (s *subject) requireNoneRejected() {
	s.t.Helper()
	s.tamper(func(i *instrsim.Instrument) {
		if rejected := i.Rejected(); len(rejected) > 0 {
			s.t.Errorf("the instrument rejected %q", rejected)
		}
	})
}

func (s *subject) requireNear(what string, got, want, tolerance float64) {
	s.t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		s.t.Errorf("%s is %.6g, want %.6g within %.3g", what, got, want, tolerance)
	}
}

// eachDrop runs act on a fresh bench for each write that it makes, losing that
// write once, and again losing every write like it. Then judge sees the result.
func (s *subject) eachDrop(prepare func(*subject), act func(*subject) error, judge func(s *subject, err error)) {
	var writes []string
	prepare(s)
	s.tamper(func(i *instrsim.Instrument) {
		i.Drop = func(w string) bool { writes = append(writes, w); return false }
	})
	rigtest.Must(s.t, act(s))
	if len(writes) == 0 {
		s.t.Fatal("nothing was written")
	}
	try := func(how string, drop func(n int, w string) bool) {
		s.t.Run(how, func(t *testing.T) {
			fresh, n := newSubject(t, s.role, s.name, 1), -1
			prepare(fresh)
			fresh.tamper(func(i *instrsim.Instrument) { i.Drop = func(w string) bool { n++; return drop(n, w) } })
			err := act(fresh)
			fresh.tamper(func(i *instrsim.Instrument) { i.Drop = nil })
			judge(fresh, err)
		})
	}
	for at, write := range writes {
		if !testing.Short() {
			try("once "+strings.TrimSpace(write), func(n int, _ string) bool { return n == at })
		}
		if slices.Index(writes, write) == at {
			try("always "+strings.TrimSpace(write), func(_ int, w string) bool { return w == write })
		}
	}
}

// survivesBadReplies requires that read, which judges its own numbers, fails on
// silence, copes with split replies, and recovers from late ones.
func (s *subject) survivesBadReplies(read func() error) {
	s.tamper(func(i *instrsim.Instrument) { i.Split = true })
	for range 3 {
		rigtest.Must(s.t, read())
	}
	for _, split := range []bool{true, false} {
		for _, late := range []time.Duration{100, 700, 1100, 1990, 2100, 3100, 4500, 7000, 12000} {
			s.tamper(func(i *instrsim.Instrument) { i.Split, i.Late = split, late*time.Millisecond })
			for good, tries := 0, 0; good < 2; tries++ {
				if read() == nil {
					good++
				} else if tries > 40 {
					s.t.Fatalf("it never recovered from a reply %d ms late", late)
				}
			}
		}
	}
	s.tamper(func(i *instrsim.Instrument) { i.Mute = true })
	for range 2 {
		if read() == nil {
			s.t.Error("silence passed for a reading")
		}
	}
	s.tamper(func(i *instrsim.Instrument) { i.Mute = false })
	rigtest.Must(s.t, read())
}

func TestConformanceWrongIdentity(t *testing.T) {
	conform(t, "load source meter chamber", func(t *testing.T, s *subject) {
		other := "rigol-dl3000"
		if s.name == other {
			other = "siglent-sdl1000x"
		}
		neighbour, err := s.Peer(other)
		rigtest.Must(t, err)
		for what, peer := range map[string]link.Peer{
			other:        neighbour,
			"a stranger": func([]byte) []link.Reply { return []link.Reply{{Data: []byte("ACME,X1,7,1.0\r\n")}} },
			"silence":    func([]byte) []link.Reply { return nil },
		} {
			c := &instruments.Config{Driver: s.name, Address: link.Publish(what, peer, s.Clock)}
			station := map[string]instruments.Station{"load": {Load: c}, "source": {Source: c}, "meter": {Meter: c}, "chamber": {Chamber: c}}[s.role]
			if _, err := instruments.Open(t.Context(), station, instruments.Options{Clock: s.Clock}); err == nil {
				t.Errorf("%s was accepted", what)
			}
		}
		for _, i := range s.Set.All {
			if !strings.Contains(i.Identity(), "SIMULATED") {
				t.Errorf("the identity %q does not say that it is simulated", i.Identity())
			}
		}
		s.RequireOff(t)
	})
}
