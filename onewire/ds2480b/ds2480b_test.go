package ds2480b_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/internal/conformance"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// cable leads to the emulator. Like many USB adapters it loses breaks.
type cable struct {
	adapter *ds2480bsim.Adapter
	count   int
	at      int                 // the byte at which glitch happens
	glitch  func(b byte) []byte // answers in the adapter's place
}

func (*cable) Break() {}
func (c *cable) Receive(b byte, baud int) ([]byte, time.Duration) {
	if c.count++; c.count == c.at {
		return c.glitch(b), 0
	}
	return c.adapter.Receive(b, baud)
}

func (c *cable) pass(b byte) []byte {
	reply, _ := c.adapter.Receive(b, 9600)
	return reply
}

type stand struct {
	*ds2480b.Dev
	line  *wiresim.Line
	cable *cable
	port  *serialport.Memory
}

func connect(peer serialport.Peer) (*ds2480b.Dev, *serialport.Memory, error) {
	clk := clock.NewVirtual(time.Time{})
	port := serialport.NewMemory("bench-port", 9600, peer, clk)
	port.Latency = 16 * time.Millisecond
	dev, err := ds2480b.New(port, clk)
	return dev, port, err
}

func newStand(t *testing.T) stand {
	t.Helper()
	s := stand{line: wiresim.NewLine()}
	s.cable = &cable{adapter: ds2480bsim.New(s.line)}
	var err error
	if s.Dev, s.port, err = connect(s.cable); err != nil {
		t.Fatal(err)
	}
	return s
}

var gauge = wiresim.ROM(0x32, 0xE3E3E1)

// repeat has a parrot say data back.
func (s stand) repeat(data []byte) ([]byte, error) {
	s.line.Attach(gauge, conformance.Parrot(len(data)))
	got := make([]byte, len(data))
	return got, (&onewire.Dev{Bus: s.Dev, Addr: gauge}).Tx(data, got)
}

func TestTransactionsOfEveryLength(t *testing.T) {
	s := newStand(t)
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	for n := range 257 {
		for _, data := range [][]byte{every[:n], bytes.Repeat([]byte{0xE3}, n)} {
			if got, err := s.repeat(data); err != nil || !bytes.Equal(got, data) {
				t.Fatalf("sent % X, got % X, %v", data, got, err)
			}
		}
	}
	if n := s.cable.adapter.Lapses(); n != 0 {
		t.Errorf("the driver broke the protocol %d times", n)
	}
}

func TestSearchIsWholeOrFails(t *testing.T) {
	for _, flipRate := range []float64{0, 0.01} {
		failures := 0
		for seed := range uint64(40) {
			s, random := newStand(t), rand.New(rand.NewPCG(seed, 1))
			var want []onewire.Address
			for i := range 1 + seed%8 {
				want = append(want, wiresim.ROM(0x32, random.Uint64N(4)<<46|i))
				s.line.Attach(want[i], nil)
			}
			s.line.SetFlips(flipRate, seed)
			got, err := s.Search(false)
			slices.Sort(got)
			slices.Sort(want)
			if err != nil && got == nil {
				failures++
			} else if !slices.Equal(got, want) {
				t.Errorf("seed %d, flips %v: found %X, want %X", seed, flipRate, got, want)
			}
		}
		if failures > 4 || flipRate == 0 && failures > 0 {
			t.Errorf("%d of 40 searches failed at a flip rate of %v", failures, flipRate)
		}
	}
}

func TestConformance(t *testing.T) {
	conformance.Run(t, conformance.Serial(ds2480bsim.New, ds2480b.New))
}

func is[T any](err error) bool {
	var target T
	return errors.As(err, &target) && fault.KindOf(err) == fault.Hardware
}

func TestRecoveryFromAGlitchAtEveryByte(t *testing.T) {
	data := []byte{0x69, 0xE3, 0x0C}
	for name, glitch := range map[string]func(c *cable, b byte) []byte{
		"byte lost":   func(*cable, byte) []byte { return nil },
		"reply lost":  func(c *cable, b byte) []byte { c.pass(b); return nil },
		"stray reply": func(c *cable, b byte) []byte { return append([]byte{0x5A}, c.pass(b)...) },
		"power dip":   func(c *cable, b byte) []byte { c.adapter.Break(); return c.pass(b) },
	} {
		for at := 1; ; at++ {
			s := newStand(t)
			s.cable.at = s.cable.count + at
			s.cable.glitch = func(b byte) []byte { return glitch(s.cable, b) }
			got, err := s.repeat(data)
			if s.cable.count < s.cable.at {
				break
			}
			// Bytes that are read have no echo, so only a second read can expose a stray one.
			unseen := name == "stray reply" && at > 1+1+9+2+len(data)+1
			if err == nil && !bytes.Equal(got, data) && !unseen || err != nil && !is[onewire.BusError](err) {
				t.Errorf("%s at %d: got % X, %v", name, at, got, err)
			}
			if got, err := s.repeat(data); err != nil || !bytes.Equal(got, data) {
				t.Errorf("after %s at %d: got % X, %v", name, at, got, err)
			}
		}
	}
}

func TestAdapterLeftInAnyState(t *testing.T) {
	for _, left := range [][]byte{{0xC1, 0xE1}, {0xC1, 0xE1, 0xE3}, {0xC1, 0xB5, 0xE1}, {0xC1, 0x77}, {0xC1, 0x3F, 0xED}} {
		c := &cable{adapter: ds2480bsim.New(wiresim.NewLine())}
		for _, b := range left {
			c.pass(b)
		}
		if _, _, err := connect(c); err != nil {
			t.Errorf("after % X: %v", left, err)
		}
	}
}

// stranger is some other device on the port.
type stranger func(b byte) []byte

func (stranger) Break()                                          {}
func (s stranger) Receive(b byte, _ int) ([]byte, time.Duration) { return s(b), 0 }

func TestWrongDeviceOnThePort(t *testing.T) {
	for want, peer := range map[string]stranger{
		"no DS2480B adapter answers": func(byte) []byte { return nil },
		"the port only echoes":       func(b byte) []byte { return []byte{b} },
		"it answered 3F 3F":          func(byte) []byte { return []byte("?") },
	} {
		_, _, err := connect(peer)
		if !is[error](err) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "bench-port") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	s := newStand(t)
	before := s.port.Traffic()
	if err := s.Tx([]byte{0xCC}, nil, onewire.StrongPullup); fault.KindOf(err) != fault.Input || s.port.Traffic() != before {
		t.Errorf("a strong pull-up gave %v after traffic %v", err, s.port.Traffic())
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := s.repeat(nil); !errors.Is(err, serialport.ErrGone) || is[onewire.BusError](err) {
		t.Errorf("a closed port gave %v, want a final error", err)
	}
}
