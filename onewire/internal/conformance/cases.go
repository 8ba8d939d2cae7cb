package conformance

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// midRead is the step before the second byte that the parrot says.
var midRead = 1 + matchBytes + len(message) + 1

func transactions(t *testing.T, open Opener) {
	s := newStand(t, open)
	s.line.Attach(wiresim.ROM(0x1B, 1), &parrot{length: 1}) // would spoil the reply if it were selected
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	for _, n := range []int{0, 1, 2, 3, 4, 7, 8, 16, 23, 32, 55, 56, 64, 128, 129, 256} {
		data := every[len(every)-n:]
		s.line.Attach(parrotROM, &parrot{length: n})
		if got, err := s.say(data); err != nil || !bytes.Equal(got, data) {
			t.Errorf("sent % X, got % X, %v", data, got, err)
		}
	}
}

func concurrentUse(t *testing.T, open Opener) {
	s := newStand(t, open)
	var users sync.WaitGroup
	for range 4 {
		users.Go(func() {
			for range 10 {
				s.mustWork("beside other users")
			}
		})
	}
	users.Wait()
}

// crowd brings the line to 20 chips, some a single bit apart.
func (s stand) crowd(seed uint64) []onewire.Address {
	random := rand.New(rand.NewPCG(seed, 1))
	roms := []onewire.Address{parrotROM, wiresim.ROM(0x32, 0xE3E3E0), wiresim.ROM(0x32, 1<<47|0xE3E3E1), wiresim.ROM(0x33, 0xE3E3E1)}
	for i := range 16 {
		roms = append(roms, wiresim.ROM([]byte{0x32, 0x1B, 0x28, 0x81}[i%4], random.Uint64N(1<<48)))
	}
	for _, rom := range roms[1:] {
		s.line.Attach(rom, nil)
	}
	slices.Sort(roms)
	return roms
}

func searchMixedChips(t *testing.T, open Opener) {
	s := newStand(t, open)
	want := s.crowd(0)
	got, err := s.Bus.Search(false)
	if slices.Sort(got); err != nil || !slices.Equal(got, want) {
		t.Errorf("found %X, %v; want %X", got, err, want)
	}
	s.mustWork("after a search")
}

// With one byte in 200 misread, a search may now and then give up, but it must
// never give a wrong list.
func searchWithFlippedBits(t *testing.T, open Opener) {
	const searches, mayFail = 20, 1
	failures := 0
	for seed := range uint64(searches) {
		s := newStand(t, open)
		want := s.crowd(seed)
		s.line.SetFlips(1.0/200, seed)
		got, err := s.Bus.Search(false)
		if slices.Sort(got); fault.KindOf(err) == fault.Hardware && got == nil {
			failures++
		} else if err != nil || !slices.Equal(got, want) {
			t.Errorf("seed %d: found %X, %v; want %X", seed, got, err, want)
		}
	}
	if failures > mayFail {
		t.Errorf("%d of %d searches gave up", failures, searches)
	}
}

func alarmSearch(t *testing.T, open Opener) {
	if got, err := newStand(t, open).Bus.Search(true); len(got) != 0 || err != nil {
		t.Errorf("with no chip in alarm, found %X, %v", got, err)
	}
}

func emptyBus(t *testing.T, open Opener) {
	s := newStand(t, open)
	s.line.Detach(parrotROM)
	for what, call := range map[string]func() error{"Tx": s.tx, "Search": s.search} {
		if err := s.mustFail(what, call); !is[onewire.NoDevicesError](err) {
			t.Errorf("%s gave %v, want a NoDevicesError", what, err)
		}
	}
	s.line.Attach(parrotROM, &parrot{length: len(message)})
	s.mustWork("with the chip back")
}

func lineFaults(t *testing.T, open Opener) {
	for name, defect := range map[string]wiresim.Fault{
		"a short": wiresim.Short, "an all-zero line": wiresim.StuckZeros, "an all-one line": wiresim.StuckOnes,
	} {
		s := newStand(t, open)
		s.line.SetFault(defect)
		errs := []error{s.mustFail("Search on "+name, s.search)}
		if !s.NoEcho {
			errs = append(errs, s.mustFail("Tx on "+name, s.tx))
		}
		for _, err := range errs {
			if !s.NoEcho && (!is[onewire.BusError](err) || is[onewire.ShortedBusError](err) != (defect == wiresim.Short)) {
				t.Errorf("%s gave %v, which has the wrong type", name, err)
			}
		}
		s.line.SetFault(wiresim.NoFault)
		s.mustWork("after " + name)
	}
}

func muteAdapter(t *testing.T, open Opener) {
	s := newStand(t, open)
	s.atStep(midRead, func() { s.Mute(true) })
	_ = s.mustFail("Tx as the adapter falls mute", s.tx)
	_ = s.mustFail("Tx on a mute adapter", s.tx)
	_ = s.mustFail("Search on a mute adapter", s.search)
	s.Mute(false)
	s.mustWork("once the adapter answers again")
}

func unpluggedMidRead(t *testing.T, open Opener) {
	s := newStand(t, open)
	s.atStep(midRead, s.Unplug)
	_ = s.mustFail("Tx as the adapter is unplugged", s.tx)
	for what, call := range map[string]func() error{"Tx": s.tx, "Search": s.search} {
		if err := s.mustFail(what+" with no adapter", call); is[onewire.BusError](err) {
			t.Errorf("%s with no adapter gave %v, which invites another try", what, err)
		}
	}
}

// A glitch at any step gives the right bytes or an error, and costs no more
// than that one transaction.
func glitches(t *testing.T, open Opener) {
	names := newStand(t, open).Glitches
	if len(names) == 0 {
		t.Fatal("the host offers no glitch to recover from")
	}
	for name := range names {
		for step := range 1 + matchBytes + 2*len(message) {
			s, when := newStand(t, open), fmt.Sprintf("%s at step %d", name, step)
			happened := s.atStep(step, s.Glitches[name])
			got, err := s.say(message)
			if !happened() || err == nil && !bytes.Equal(got, message) || err != nil && fault.KindOf(err) != fault.Hardware {
				t.Errorf("%s (reached: %v): got % X, %v", when, happened(), got, err)
			}
			s.mustWork("after " + when)
		}
	}
}
