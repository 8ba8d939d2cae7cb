package uart_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/internal/conformance"
	"github.com/gaugebench/gaugebench/onewire/uart"
	"github.com/gaugebench/gaugebench/onewire/uart/uartsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func TestConformance(t *testing.T) { conformance.Run(t, conformance.Serial(uartsim.New, uart.New)) }

// device is whatever is on the port.
type device func(b byte, baud int) []byte

func (device) Break()                                             {}
func (d device) Receive(b byte, baud int) ([]byte, time.Duration) { return d(b, baud), 0 }

func connect(peer serialport.Peer) (*uart.Dev, *serialport.Memory, error) {
	clk := clock.NewVirtual(time.Time{})
	port := serialport.NewMemory("bench-port", 9600, peer, clk)
	dev, err := uart.New(port, clk)
	return dev, port, err
}

// The bytes are spelt out, so that driver and emulator cannot share a mistake.
func TestBytesOnThePort(t *testing.T) {
	sent := map[int][]byte{}
	echoes := []byte{0xE0, 0x90, 0, 0, 0xFF, 0xFF, 0, 0, 0xFF, 0xFF, 0xFF, 0xF8, 0xFE, 0xFF, 0x80, 0xFC, 0xF8, 0xF8}
	dev, _, err := connect(device(func(b byte, baud int) (echo []byte) {
		sent[baud] = append(sent[baud], b)
		echo, echoes = echoes[:1], echoes[1:]
		return echo
	}))
	if err != nil {
		t.Fatal(err)
	}
	var got [1]byte
	if err := dev.Tx([]byte{0xCC}, got[:], onewire.WeakPullup); err != nil || got[0] != 0x09 {
		t.Errorf("read %02X, %v", got[0], err)
	}
	slots := slices.Concat([]byte{0, 0, 0xFF, 0xFF, 0, 0, 0xFF, 0xFF}, bytes.Repeat([]byte{0xFF}, 8))
	if !bytes.Equal(sent[9600], []byte{0xF0, 0xF0}) || !bytes.Equal(sent[115200], slots) {
		t.Errorf("sent %X", sent)
	}
}

func TestWrongDeviceOnThePort(t *testing.T) {
	for want, peer := range map[string]serialport.Peer{
		"does not echo":         device(func(byte, int) []byte { return nil }),
		"came back as 3F":       device(func(byte, int) []byte { return []byte("?") }),
		"is ds2480b:bench-port": ds2480bsim.New(wiresim.NewLine()),
	} {
		if _, _, err := connect(peer); fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRoundTrips(t *testing.T) {
	line := wiresim.NewLine()
	line.Attach(wiresim.ROM(0x32, 1), nil)
	adapter := uartsim.New(line)
	dev, port, err := connect(adapter)
	if err != nil {
		t.Fatal(err)
	}
	cost := func(want int64, err error) {
		t.Helper()
		if got := port.Traffic().RoundTrips; got != want {
			t.Errorf("%d round trips so far, want %d (%v)", got, want, err)
		}
	}
	cost(1, dev.Tx([]byte{0xCC}, nil, onewire.StrongPullup)) // refused
	cost(1+3, dev.Tx(make([]byte, 11), make([]byte, 21), onewire.WeakPullup))
	_, err = dev.Search(false)
	cost(1+3+134, err)
	if n := adapter.Lapses(); n != 0 {
		t.Errorf("%d bytes were neither a reset nor a slot", n)
	}
}
