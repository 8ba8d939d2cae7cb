package main

import (
	"bufio"
	"context"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func needPTY(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("pseudo-terminals are served on Linux only")
	}
}

// serve runs "sim serve" until the test ends, and returns what it printed.
func serve(t *testing.T) output {
	needPTY(t)
	ctx, stop := context.WithCancel(context.Background())
	lines, stdout := io.Pipe()
	status, data := make(chan int, 1), t.TempDir()
	go func() {
		defer stdout.Close()
		status <- execute(ctx, []string{"sim", "serve", "--json", "--data", data}, strings.NewReader(""), stdout, t.Output())
	}()
	t.Cleanup(func() {
		if stop(); <-status != 0 {
			t.Error("sim serve failed")
		}
	})
	line, err := bufio.NewReader(lines).ReadString('\n')
	rigtest.Must(t, err)
	return output{t: t, stdout: line}
}

func TestAServedRigIsMarkedSimulated(t *testing.T) {
	t.Parallel()
	u, served := newUser(t), serve(t)
	u.json(0, "eeprom", "write", lishen, "--yes", "--bus", "uart:"+served.text("uart")).is("verified", true).is("simulated", true)
	u.json(0, "eeprom", "dump", "--bus", "ds2480b:"+served.text("ds2480b")).is("model_hex", thesisHex).is("simulated", true)
}

type mute struct{}

func (mute) Receive(byte, int) ([]byte, time.Duration) { return nil, 0 }
func (mute) Break()                                    {}

func TestBusFaultsEndWithStatus3(t *testing.T) {
	needPTY(t)
	t.Parallel()
	for _, name := range []string{"mute", "short", "zeros", "ones", "unplugged"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := rigtest.New(t, rig.PackSpec{GaugeOnly: true})
			var peer serialport.Peer = ds2480bsim.New(b.Line)
			if name == "mute" {
				peer = mute{}
			}
			b.Line.SetFault(map[string]wiresim.Fault{"short": wiresim.Short, "zeros": wiresim.StuckZeros, "ones": wiresim.StuckOnes}[name])
			pty, err := serialport.ServePTY(peer)
			rigtest.Must(t, err)
			defer pty.Close()
			if steps := 0; name == "unplugged" {
				b.Line.SetHook(func(wiresim.Step) {
					if steps++; steps == 1000 {
						go func() { _ = pty.Close() }() // it waits for this hook to return
					}
				})
			}
			newUser(t).run(3, "read", "--count", "100000", "--interval", "0s", "--bus", "ds2480b:"+pty.Name()).says(pty.Name())
		})
	}
}

func TestCheckTriesEachConnection(t *testing.T) {
	t.Parallel()
	u, served := newUser(t), serve(t)
	u.json(0, "check", served.text("station"), "--connect").is("connections.4.ok", true).says("MODEL 2450", "simulated chips")
	wrong := u.file("wrong.toml", "format = 1\nbus = 'sim'\n[load]\ndriver = 'rigol-dl3000'\naddress = '"+served.text("instruments.rigol-dp800")+"'")
	u.run(3, "check", wrong, "--connect").says("FAILED", "DP832", "check the address and the driver")
	u.run(2, "calibrate", "gain", "--station", wrong).says("cannot be mixed")
	u.run(2, "check", u.file("typo.toml", "format = 1\nbus = 'w1'\n[meter]\ndriver = 'hp-3440a'\naddress = 'serial:COM3'")).says("typo.toml:4", "did you mean hp-34401a")
}
