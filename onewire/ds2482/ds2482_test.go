package ds2482

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/i2c/i2ctest"
	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/ds2482/ds2482sim"
	"github.com/gaugebench/gaugebench/onewire/internal/conformance"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// wires lead to the emulator, and can spoil a transfer.
type wires struct {
	*ds2482sim.Bridge
	cut, loseAck, dip bool
	stuckBusy         bool // until the bridge is restarted
	count, dipAt      int
}

func (c *wires) Tx(addr uint16, w, r []byte) error {
	if c.count++; c.dip || c.count == c.dipAt {
		c.dip = false
		c.Restart()
	}
	if c.cut {
		return errors.New("remote I/O error")
	}
	err := c.Bridge.Tx(addr, w, r)
	if c.stuckBusy = c.stuckBusy && !bytes.Equal(w, []byte{cmdRestart}); c.stuckBusy && len(r) > 0 {
		r[0] |= statusBusy
	}
	if c.loseAck {
		c.loseAck = false
		return errors.New("remote I/O error")
	}
	return err
}

// eightLines have a chip each, whose serial number is one more than the channel.
func eightLines() (lines []*wiresim.Line) {
	for i := range uint64(8) {
		lines = append(lines, wiresim.NewLine())
		lines[i].Attach(wiresim.ROM(0x32, i+1), nil)
	}
	return lines
}

func virtual() clock.Clock { return clock.NewVirtual(time.Time{}) }

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want %q", err, part)
	}
}

func TestConformance(t *testing.T) {
	for name, c := range map[string]struct {
		model   ds2482sim.Model
		channel int
	}{"DS2482-100": {ds2482sim.DS2482x100, 0}, "DS2482-800": {ds2482sim.DS2482x800, 5}, "DS2483": {ds2482sim.DS2483, 0}} {
		t.Run(name, func(t *testing.T) {
			conformance.Run(t, func(t *testing.T, line *wiresim.Line, clk clock.Clock) conformance.Host {
				w := &wires{Bridge: ds2482sim.New(c.model, 0x18, clk, append(eightLines()[:c.channel], line)...)}
				dev, err := New(w, 0x18, c.channel, clk)
				if err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() {
					if n := w.Lapses(); n != 0 {
						t.Errorf("the driver broke the protocol %d times", n)
					}
				})
				return conformance.Host{
					Bus:    dev,
					Mute:   func(mute bool) { w.cut = mute },
					Unplug: func() { w.cut = true },
					Glitches: map[string]func(){
						"acknowledge lost": func() { w.loseAck = true },
						"power dip":        func() { w.dip = true },
						"stuck busy":       func() { w.stuckBusy = true },
					},
				}
			})
		})
	}
}

// A restart selects channel 0, whose pack must never pass for the chosen one.
func TestEveryChannelSurvivesARestartAtAnyTransfer(t *testing.T) {
	for channel := range 8 {
		clk := virtual()
		w := &wires{Bridge: ds2482sim.New(ds2482sim.DS2482x800, 0x1F, clk, eightLines()...)}
		dev, err := New(w, 0x1F, channel, clk)
		if err != nil {
			t.Fatal(err)
		}
		want := wiresim.ROM(0x32, uint64(channel+1))
		for at := 1; w.count >= w.dipAt; at++ {
			w.dipAt = w.count + at
			for _, mayFail := range []bool{true, false} {
				var rom [8]byte
				err := dev.Tx([]byte{0x33}, rom[:], onewire.WeakPullup)
				slices.Reverse(rom[:])
				if err == nil && fmt.Sprintf("%X", rom) != fmt.Sprintf("%016X", want) || err != nil && !mayFail {
					t.Fatalf("channel %d, restart at %d: read %X, %v", channel, at, rom, err)
				}
				if w.count < w.dipAt {
					break
				}
			}
		}
	}
}

// The bytes are spelt out, so that driver and emulator cannot share a mistake.
func TestSetUpOnTheWire(t *testing.T) {
	bus := &i2ctest.Playback{DontPanic: true, Ops: []i2ctest.IO{
		{Addr: 0x19, W: []byte{0xF0}, R: []byte{0x18}},
		{Addr: 0x19, W: []byte{0xD2, 0xE1}, R: []byte{0x01}},
		{Addr: 0x19, W: []byte{0xE1, 0xD2}},
		{Addr: 0x19, W: []byte{0xC3, 0xC3}, R: []byte{0xA3}},
		{Addr: 0x19, W: []byte{0xB4}, R: []byte{0x01}},
		{Addr: 0x19, R: []byte{0x0A}},
	}}
	dev, err := New(bus, 0x19, 3, virtual())
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(dev.Tx(nil, nil, onewire.WeakPullup), dev.Close(), bus.Close()); err != nil {
		t.Error(err)
	}
	wantError(t, dev.Tx(nil, nil, onewire.WeakPullup), "is closed")
	wantError(t, dev.Tx(nil, nil, onewire.StrongPullup), "no strong pull-up")
}

// stranger is some other device, whose registers all read zero.
type stranger struct {
	i2c.BusCloser
	hang chan struct{}
}

func (stranger) String() string { return "1" }
func (stranger) Close() error   { return nil }
func (s stranger) Tx(uint16, []byte, []byte) error {
	if s.hang != nil {
		<-s.hang
	}
	return nil
}

func TestWrongPlace(t *testing.T) {
	clk := virtual()
	for _, model := range []ds2482sim.Model{ds2482sim.DS2482x100, ds2482sim.DS2483} {
		bridge := ds2482sim.New(model, 0x18, clk)
		_, err := New(bridge, 0x18, 2, clk)
		wantError(t, err, "has no channel 2")
		_, err = New(bridge, 0x19, 0, clk)
		wantError(t, err, "no DS2482 or DS2483 answers at address 19")
		if bridge.Lapses() != 0 {
			t.Errorf("model %d was sent a channel code", model)
		}
	}
	_, err := New(stranger{}, 0x18, 0, clk)
	wantError(t, err, "is not a DS2482")
}

func TestHungKernel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hang, start := make(chan struct{}), time.Now()
		bus := &watched{BusCloser: stranger{hang: hang}, patience: i2cPatience}
		_, err := New(bus, 0x18, 0, nil)
		wantError(t, err, "has hung")
		if took := time.Since(start); took > 2*time.Second || fault.KindOf(err) != fault.Hardware {
			t.Errorf("gave %v after %v", err, took)
		}
		close(hang)
		synctest.Wait()
		if err := errors.Join(bus.Tx(0x18, []byte{0}, nil), bus.Close()); err != nil {
			t.Errorf("once the kernel is back: %v", err)
		}
	})
}

func TestUsualCauses(t *testing.T) {
	root := t.TempDir()
	wantError(t, checkSystem(root, 1, 0x18), "dtparam=i2c_arm=on")
	wantError(t, explainOpen("/dev/i2c-1", fs.ErrPermission), "usermod -aG i2c")
	err := errors.Join(os.Mkdir(filepath.Join(root, "dev"), 0o755), os.WriteFile(filepath.Join(root, "dev/i2c-1"), nil, 0o600))
	if err = errors.Join(err, checkSystem(root, 1, 0x18)); err != nil {
		t.Fatal(err)
	}
	for client, driver := range map[string]string{"1-001a": "ds2482", "1-001b": "jc42"} {
		dir := filepath.Join(root, "sys/bus/i2c/devices", client)
		if err := errors.Join(os.MkdirAll(dir, 0o755), os.Symlink("../drivers/"+driver, filepath.Join(dir, "driver"))); err != nil {
			t.Skip("no symbolic links:", err)
		}
	}
	wantError(t, checkSystem(root, 1, 0x1A), "modprobe -r ds2482")
	wantError(t, checkSystem(root, 1, 0x1B), "kernel's jc42 driver")
}
