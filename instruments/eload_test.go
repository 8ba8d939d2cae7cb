package instruments_test

import (
	"context"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

// eloadPanel does what a person at the load's panel might.
func eloadPanel(s *subject, commands string) {
	s.tamper(func(i *instrsim.Instrument) { i.Receive([]byte(commands+"\n"), instrsim.Scene{}) })
}

func TestEloadOffDespiteLocalKeyAndCancelling(t *testing.T) {
	for _, name := range []string{"bk-8600", "itech-it8500"} {
		s := newSubject(t, "load", name, 1)
		s.mustStart()
		eloadPanel(s, "SYST:LOC")
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if s.Set.Load.Off(ctx) == nil {
			t.Errorf("%s: off was reported without being confirmed", name)
		}
		s.requireNoCurrent()
	}
}

func TestEloadLatchDrainsTheCell(t *testing.T) {
	s := newSubject(t, "load", "bk-8600", 1)
	rigtest.Must(t, s.startAt(usualAmps, s.restVolts-0.01))
	eloadPanel(s, "VOLT:LATC ON")
	s.requireNear("the current below Von", s.Truth().Amps, -usualAmps, ampsSlack)
}

func TestEloadTripIsNotAnEmptyCell(t *testing.T) {
	s := newSubject(t, "load", "bk-8600", 1)
	peer, err := s.Peer(s.name)
	rigtest.Must(t, err)
	address := link.Publish(s.name, func(p []byte) []link.Reply {
		if strings.Contains(string(p), "QUES") {
			return []link.Reply{{Data: []byte("16\n")}}
		}
		return peer(p)
	}, s.Clock)
	s.Set, err = instruments.Open(t.Context(), instruments.Station{Load: &instruments.Config{Driver: s.name, Address: address}}, instruments.Options{Clock: s.Clock})
	rigtest.Must(t, err)
	s.mustStart()
	eloadPanel(s, "INP OFF")
	if r, err := s.Set.Load.Measure(t.Context()); err == nil || !strings.Contains(err.Error(), "overheating") {
		t.Errorf("got %+v, %v", r, err)
	}
}
