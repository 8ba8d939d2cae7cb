package w1

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/conformance"
	"github.com/gaugebench/gaugebench/onewire/w1/w1sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// flaky is a socket that can spoil what comes back.
type flaky struct {
	*w1sim.Kernel
	mute, lose, late, cut bool
	beforeSend            func()
}

func (f *flaky) Send(p []byte) error {
	if f.beforeSend != nil {
		f.beforeSend()
	}
	return f.Kernel.Send(p)
}

func (f *flaky) Receive(p []byte, timeout time.Duration) (int, error) {
	if f.late {
		f.late = false
		return 0, os.ErrDeadlineExceeded
	}
	n, err := f.Kernel.Receive(p, timeout)
	for err == nil && (f.mute || f.lose) {
		f.lose = false
		n, err = f.Kernel.Receive(p, timeout)
	}
	if f.cut {
		f.cut, n = false, n/2
	}
	return n, err
}

func virtual() clock.Clock { return clock.NewVirtual(time.Time{}) }

func TestConformance(t *testing.T) {
	for name, emulate := range map[string]func(*wiresim.Line, clock.Clock) *w1sim.Kernel{
		"GPIO": func(line *wiresim.Line, clk clock.Clock) *w1sim.Kernel { return w1sim.NewGPIO(1, line, clk) },
		"DS2490": func(line *wiresim.Line, clk clock.Clock) *w1sim.Kernel {
			defer line.Detach(idChip) // the suite expects only its own chips
			return w1sim.NewDS9490R(1, line, clk)
		},
	} {
		t.Run(name, func(t *testing.T) {
			conformance.Run(t, func(_ *testing.T, line *wiresim.Line, clk clock.Clock) conformance.Host {
				f := &flaky{Kernel: emulate(line, clk)}
				return conformance.Host{
					Bus: New(f, 1), Mute: func(mute bool) { f.mute = mute }, Unplug: f.Unplug, NoEcho: true,
					Glitches: map[string]func(){
						"reply lost": func() { f.lose = true },
						"reply late": func() { f.late = true },
						"reply cut":  func() { f.cut = true },
					},
				}
			})
		})
	}
}

var idChip, gauge = wiresim.ROM(0x81, 0x2490), wiresim.ROM(0x32, 7)

func is[T any](err error) bool { return errors.As(err, new(T)) }

// everyCall gives the errors of a read, a write and a search.
func everyCall(d *Dev) []error {
	_, err := d.Search(false)
	return []error{d.Tx([]byte{0xCC}, make([]byte, 2), false), d.Tx([]byte{0xCC}, nil, false), err}
}

func TestIDChipIsNoPack(t *testing.T) {
	line := wiresim.NewLine()
	d := New(w1sim.NewDS9490R(1, line, virtual()), 1)
	for i, err := range everyCall(d) {
		if !is[onewire.NoDevicesError](err) {
			t.Errorf("call %d: got %v, want a NoDevicesError", i, err)
		}
	}
	for family := range 256 {
		if family == adapterFamily {
			continue
		}
		rom := wiresim.ROM(byte(family), 7)
		line.Attach(rom, nil)
		found, err := d.Search(false)
		if err = errors.Join(append(everyCall(d), err)...); err != nil || len(found) != 2 || !slices.Contains(found, rom) {
			t.Errorf("family %02X: found %X, %v", family, found, err)
		}
		line.Detach(rom)
	}
}

func TestLowLineIsAShort(t *testing.T) {
	for _, defect := range []wiresim.Fault{wiresim.Short, wiresim.StuckZeros} {
		line := wiresim.NewLine()
		line.SetFault(defect)
		for i, err := range everyCall(New(w1sim.NewGPIO(1, line, virtual()), 1)) {
			if !is[onewire.ShortedBusError](err) {
				t.Errorf("call %d: got %v, want a ShortedBusError", i, err)
			}
		}
	}
}

func TestMissingMasterFailsAtOnce(t *testing.T) {
	clk := virtual()
	for _, err := range everyCall(New(w1sim.NewGPIO(1, wiresim.NewLine(), clk), 2)) {
		if fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), "master is gone") || !clk.Now().IsZero() {
			t.Errorf("got %v at %v", err, clk.Now())
		}
	}
}

func TestKernelUsesTheBusBetweenMessages(t *testing.T) {
	line := wiresim.NewLine()
	line.Attach(gauge, nil)
	d := New(&flaky{Kernel: w1sim.NewGPIO(1, line, virtual()), beforeSend: func() { _, _ = line.Bus().Search(false) }}, 1)
	rom := make([]byte, 8)
	if err := d.Tx([]byte{0x33}, rom, false); err != nil || binary.LittleEndian.Uint64(rom) != uint64(gauge) {
		t.Errorf("read % X, %v", rom, err)
	}
	for serial := range uint64(69) { // more than the kernel lists
		line.Attach(wiresim.ROM(0x1B, serial), nil)
	}
	d = New(&flaky{Kernel: w1sim.NewGPIO(1, line, virtual()), beforeSend: func() { line.Reset() }}, 1)
	if found, err := d.Search(false); err != nil || len(found) != 70 {
		t.Errorf("found %d of 70, %v", len(found), err)
	}
}

func TestRefusals(t *testing.T) {
	d := New(w1sim.NewGPIO(1, wiresim.NewLine(), virtual()), 1)
	for _, err := range []error{d.Tx(nil, nil, onewire.StrongPullup), d.Tx([]byte{1}, make([]byte, maxTx), false)} {
		if fault.KindOf(err) != fault.Input {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}

// The bytes are what periph's netlink driver (host v3.8.5) sends for the same call.
func TestFramingMatchesPeriph(t *testing.T) {
	if native.Uint16([]byte{1, 0}) != 1 {
		t.Skip("periph frames only for little-endian machines")
	}
	want, _ := hex.DecodeString("41000000030000000100000000000000030000000100000001000000000000001d0000000400110007000000000000000500000001000300cc690c000002000000000000")
	got := encode(1, 7, []command{{code: cmdReset}, {cmdWrite, []byte{0xCC, 0x69, 0x0C}}, {cmdRead, make([]byte, 2)}})
	if !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
}

// padded puts an empty connector message before every reply.
type padded struct {
	Socket
	odd bool
}

func (s *padded) Receive(p []byte, timeout time.Duration) (int, error) {
	if s.odd = !s.odd; s.odd {
		return copy(p, make([]byte, netlinkSize+connectorSize)), nil
	}
	return s.Socket.Receive(p, timeout)
}

func TestEmptyMessagesArePassedOver(t *testing.T) {
	line := wiresim.NewLine()
	line.Attach(gauge, nil)
	if err := errors.Join(everyCall(New(&padded{Socket: w1sim.NewGPIO(1, line, virtual())}, 1))...); err != nil {
		t.Error(err)
	}
}
