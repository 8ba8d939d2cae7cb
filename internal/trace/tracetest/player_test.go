package tracetest_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/internal/trace/tracetest"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/ds2482"
	"github.com/gaugebench/gaugebench/onewire/ds2482/ds2482sim"
	"github.com/gaugebench/gaugebench/onewire/uart"
	"github.com/gaugebench/gaugebench/onewire/uart/uartsim"
	"github.com/gaugebench/gaugebench/onewire/w1"
	"github.com/gaugebench/gaugebench/onewire/w1/w1sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// cable can lose every reply.
type cable struct {
	serialport.Peer
	mute bool
}

func (c *cable) Receive(b byte, baud int) ([]byte, time.Duration) {
	if c.mute {
		return nil, 0
	}
	return c.Peer.Receive(b, baud)
}

// use makes the calls of one round, and describes what they gave.
func use(bus onewire.Bus) string {
	rom := make([]byte, 8)
	err := bus.Tx([]byte{0x33}, rom, onewire.WeakPullup)
	if err != nil {
		rom = nil
	}
	found, searchErr := bus.Search(false)
	alarmed, _ := bus.Search(true)
	return fmt.Sprintf("%X %v %X %v %X\n", rom, err, found, searchErr, alarmed)
}

// record traces a round under each fault.
func record(t testing.TB, kind string) (text []byte, rounds []string) {
	out := bytes.NewBufferString(`{"format":1}` + "\n")
	clk, line, c := clock.NewVirtual(time.Time{}), wiresim.NewLine(), &cable{}
	rec, port := trace.New(out, clk), serialport.NewMemory("COM3", 9600, c, clk)
	var bus onewire.BusCloser
	var err error
	switch kind {
	case "ds2480b":
		c.Peer = ds2480bsim.New(line)
		bus, err = ds2480b.New(rec.Port(port), clk)
	case "uart":
		c.Peer = uartsim.New(line)
		bus, err = uart.New(rec.Port(port), clk)
	case "ds2482":
		bus, err = ds2482.New(ds2482sim.New(ds2482sim.DS2483, 0x18, clk, line), 0x18, 0, clk)
	case "w1":
		bus = w1.New(w1sim.NewGPIO(1, line, clk), 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	bus = rec.Bus(bus)
	for _, change := range []func(){
		func() { line.SetFault(wiresim.NoFault) },
		func() { line.Attach(wiresim.ROM(0x32, 7), nil) },
		func() { c.mute = true },
		func() { c.mute = false; line.SetFlips(0.02, 1) },
		func() { line.SetFault(wiresim.Short) },
		func() { _ = port.Close() },
	} {
		change()
		rounds = append(rounds, use(bus))
	}
	return out.Bytes(), rounds
}

func playerOf(t *testing.T, text []byte) *tracetest.Player {
	recorded, err := tracetest.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return recorded.Buses()[0]
}

func TestEveryAdapterReplaysWithItsFaults(t *testing.T) {
	for kind, serial := range map[string]bool{"ds2480b": true, "uart": true, "ds2482": false, "w1": false} {
		text, rounds := record(t, kind)
		p := playerOf(t, append([]byte("\ufeff"), bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n"))...))
		bus, err := p.Open()
		if err != nil {
			t.Fatal(kind, err)
		}
		for i, want := range rounds {
			if p.Finish() == nil {
				t.Errorf("%s: round %d is left over unnoticed", kind, i)
			}
			if got := use(bus); got != want {
				t.Errorf("%s, round %d:\n got %swant %s", kind, i, got, want)
			}
		}
		if err := p.Finish(); err != nil {
			t.Error(kind, err)
		}
		if use(bus); !strings.Contains(fmt.Sprint(p.Finish()), "the trace has ended") {
			t.Errorf("%s: a call too many gave %v", kind, p.Finish())
		}
		if err := playerOf(t, text).Repeat(); (err == nil) != serial {
			t.Errorf("%s: repeating gave %v", kind, err)
		}
	}
}

func FuzzTraceFile(f *testing.F) {
	text, _ := record(f, "ds2480b")
	f.Add(bytes.Join(bytes.SplitN(text, []byte("\n"), 26)[:25], []byte("\n")))
	f.Add([]byte(`{"format":1}` + "\n" + `{"link":"uart:a","op":"open","error":"busy"}` + "\n" + `{"link":"uart:a","op":"tx","wanted_bytes":2}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		recorded, err := tracetest.Parse(text)
		if err != nil {
			return
		}
		for _, p := range recorded.Buses() {
			if p.Repeat() == nil && !p.Ended() {
				t.Errorf("%s passed with calls left over", p)
			}
		}
	})
}
