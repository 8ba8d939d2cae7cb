package conformance

import (
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// Serial returns the opener for a serial adapter, given the constructors of its
// emulator and its driver. The port has the latency of an FTDI chip.
func Serial[P serialport.Peer, D onewire.Bus](emulate func(*wiresim.Line) P, connect func(serialport.Port, clock.Clock) (D, error)) Opener {
	return func(t *testing.T, line *wiresim.Line, clk clock.Clock) Host {
		c := &cable{Peer: emulate(line)}
		port := serialport.NewMemory("bench-port", 9600, c, clk)
		port.Latency = 16 * time.Millisecond
		bus, err := connect(port, clk)
		if err != nil {
			t.Fatal(err)
		}
		return Host{
			Bus:    bus,
			Mute:   func(mute bool) { c.mute = mute },
			Unplug: func() { _ = port.Close() },
			Glitches: map[string]func(){
				"reply lost": func() { c.loseReply = true },
				"reply late": func() { c.stall = 520 * time.Millisecond }, // about when a driver gives up
			},
		}
	}
}

// cable leads to an emulator, and can spoil what comes back.
type cable struct {
	serialport.Peer
	mute, loseReply bool
	stall           time.Duration
}

func (c *cable) Receive(b byte, baud int) ([]byte, time.Duration) {
	if c.mute {
		return nil, 0
	}
	reply, delay := c.Peer.Receive(b, baud)
	if c.mute || c.loseReply {
		reply = nil
	}
	delay += c.stall
	c.loseReply, c.stall = false, 0
	return reply, delay
}
