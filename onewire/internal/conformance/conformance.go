// Package conformance is the suite of tests that every 1-Wire host must pass,
// over an emulator of its adapter.
package conformance

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// patience is the modelled time in which a fault must be reported.
const patience = 5 * time.Second

// Host is a driver connected to an emulator. The suite may call its functions
// from a hook of the line, that is, from inside the emulator.
type Host struct {
	Bus onewire.Bus
	// Mute makes the adapter stop answering, or answer again.
	Mute func(mute bool)
	// Unplug removes the adapter for good.
	Unplug func()
	// Glitches are passing faults by name. Each spoils one exchange with the
	// adapter: the one under way, or the next.
	Glitches map[string]func()
	// NoEcho says that the host cannot see what it writes, so that only a
	// search exposes a stuck line.
	NoEcho bool
}

// Opener connects a new driver and emulator to line. They should wait on clk,
// which is virtual.
type Opener func(t *testing.T, line *wiresim.Line, clk clock.Clock) Host

// Run runs the suite.
func Run(t *testing.T, open Opener) {
	for _, c := range []struct {
		name string
		test func(*testing.T, Opener)
	}{
		{"Tx", transactions},
		{"ConcurrentUse", concurrentUse},
		{"Search", searchMixedChips},
		{"SearchWithFlippedBits", searchWithFlippedBits},
		{"AlarmSearch", alarmSearch},
		{"EmptyBus", emptyBus},
		{"LineFaults", lineFaults},
		{"MuteAdapter", muteAdapter},
		{"UnpluggedMidRead", unpluggedMidRead},
		{"Glitches", glitches},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, open) })
	}
}

// stand is a host under test, with one parrot on its line.
type stand struct {
	Host
	t     *testing.T
	line  *wiresim.Line
	clock clock.Clock
}

// The ROM and the message hold bytes that a DS2480B takes for commands.
var (
	parrotROM = wiresim.ROM(0x32, 0xE3E3E1)
	message   = []byte{0x69, 0xE3, 0x0C, 0xA5}
)

// matchBytes is the length of Match ROM with its address.
const matchBytes = 9

func newStand(t *testing.T, open Opener) stand {
	t.Helper()
	s := stand{t: t, line: wiresim.NewLine(), clock: clock.NewVirtual(time.Time{})}
	s.Host = open(t, s.line, s.clock) // an empty bus must open
	s.line.Attach(parrotROM, &parrot{length: len(message)})
	return s
}

// Parrot returns a chip that listens to length bytes, then says them back.
func Parrot(length int) wiresim.Chip { return &parrot{length: length} }

type parrot struct {
	length, said int
	heard        []byte
}

func (p *parrot) Reset()         { p.heard, p.said = nil, 0 }
func (p *parrot) Receive(b byte) { p.heard = append(p.heard, b) }
func (p *parrot) Send() (byte, bool) {
	if len(p.heard) < p.length || p.said == p.length {
		return 0, false
	}
	p.said++
	return p.heard[p.said-1], true
}

func (s stand) say(data []byte) ([]byte, error) {
	got := make([]byte, len(data))
	return got, (&onewire.Dev{Bus: s.Bus, Addr: parrotROM}).Tx(data, got)
}

func (s stand) tx() error {
	_, err := s.say(message)
	return err
}

func (s stand) search() error {
	found, err := s.Bus.Search(false)
	if err != nil && len(found) > 0 {
		s.t.Errorf("a search that failed (%v) listed %X", err, found)
	}
	return err
}

func (s stand) mustWork(when string) {
	s.t.Helper()
	if got, err := s.say(message); err != nil || !bytes.Equal(got, message) {
		s.t.Errorf("%s: sent % X, got % X, %v", when, message, got, err)
	}
}

// mustFail requires a prompt hardware fault that names a remedy.
func (s stand) mustFail(what string, call func() error) error {
	s.t.Helper()
	start := s.clock.Now()
	err := call()
	if fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), "; ") {
		s.t.Errorf("%s gave %v, want a hardware fault with a remedy", what, err)
	}
	if took := s.clock.Now().Sub(start); took > patience {
		s.t.Errorf("%s took %v to fail", what, took)
	}
	return err
}

// atStep has do called once, before the line's nth reset or byte from now,
// counted from 0. It returns whether that has happened.
func (s stand) atStep(n int, do func()) (happened func() bool) {
	done := make(chan struct{})
	s.line.SetHook(func(wiresim.Step) {
		if n--; n == -1 {
			close(done)
			do()
		}
	})
	return func() bool {
		select {
		case <-done:
			return true
		default:
			return false
		}
	}
}

func is[T any](err error) bool {
	var target T
	return errors.As(err, &target)
}
