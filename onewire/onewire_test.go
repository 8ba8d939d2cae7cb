package onewire_test

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const gauge periph.Address = 0xB4000000120FFB32

func wantError(t *testing.T, err error, kind fault.Kind, part string) {
	t.Helper()
	if fault.KindOf(err) != kind || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v (kind %d), want kind %d with %q", err, fault.KindOf(err), kind, part)
	}
}

func TestROMSpellings(t *testing.T) {
	for _, s := range []string{
		"32-FB-0F-12-00-00-00-B4", "32:fb:0f:12:00:00:00:b4", " 32 FB 0F 12 00 00 00 B4\r\n",
		"32.FB0F12000000", "32FB0F12000000", "32.FB0F12000000.B4", "32fb0f12000000b4",
		"32-000000120ffb", "32-000000120FFB",
	} {
		if got, err := onewire.ParseROM(s); got != gauge || err != nil {
			t.Errorf("%q gave %s, %v", s, onewire.FormatROM(got), err)
		}
	}
}

func TestBadROMs(t *testing.T) {
	for s, part := range map[string]string{
		"":                           "not a ROM code",
		"32-FB-0F-12-00-00-00":       "not a ROM code",
		"32-FB-0F-12-00-00-00-B4-00": "not a ROM code",
		"32.FB0F12OOOOOO":            "not a ROM code",
		"32-FB-0F-12-00-00-00-B5":    "other bytes give B4; check it for a mistyped digit",
		"B4000000120FFB32":           "backwards: try 32-FB-0F-12-00-00-00-B4",
		"00-00-00-00-00-00-00-00":    "all zeros",
		"FF-FF-FF-FF-FF-FF-FF-FF":    "CRC",
	} {
		_, err := onewire.ParseROM(s)
		wantError(t, err, fault.Input, part)
	}
}

func TestChipName(t *testing.T) {
	for family, want := range map[byte]string{0x32: "DS2780", 0x1B: "DS2436", 0x7E: "unknown family 7E"} {
		if got := onewire.ChipName(wiresim.ROM(family, 9)); got != want {
			t.Errorf("family %02X is %q, want %q", family, got, want)
		}
	}
}

func TestBadBusNames(t *testing.T) {
	for name, why := range map[string]string{
		" ":            "is empty",
		"ds2480b":      "names no serial port",
		"DS2480B: ":    "names no serial port",
		"/dev/ttyUSB0": "not the kind of adapter",
		"com3":         "not the kind of adapter",
		"COM3:":        "not the kind of adapter",
		`\\.\COM12`:    "not the kind of adapter",
		"ds2480:x":     "did you mean ds2480b?",
		"telepathy":    "no known adapter;",
	} {
		_, err := onewire.Open(name)
		wantError(t, err, fault.Input, why)
		wantError(t, err, fault.Input, "ds2480b:PORT")
	}
}

func TestOpenMissingPort(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ttyUSB9")
	bus, err := onewire.Open("ds2480b:" + path)
	wantError(t, err, fault.Hardware, path+" does not exist")
	if bus != nil {
		t.Errorf("got bus %#v along with the error", bus)
	}
}

func TestOpenEmulatorOnPTY(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("pseudo-terminals need Linux")
	}
	line := wiresim.NewLine()
	line.Attach(gauge, nil)
	pty, err := serialport.ServePTY(ds2480bsim.New(line))
	if err != nil {
		t.Fatal(err)
	}
	defer pty.Close()
	// The second opening meets an adapter that has been used.
	for _, kind := range []string{"ds2480b:", " DS2480B : "} {
		bus, err := onewire.Open(kind + pty.Name())
		if err != nil {
			t.Fatal(err)
		}
		if got, err := onewire.Choose(bus, 0x32, 0); got != gauge || err != nil {
			t.Errorf("found %s, %v", onewire.FormatROM(got), err)
		}
		if err := bus.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestChoose(t *testing.T) {
	line := wiresim.NewLine()
	bus, second := line.Bus(), wiresim.ROM(0x32, 2)
	_, err := onewire.Choose(bus, 0x32, 0)
	wantError(t, err, fault.Hardware, "no chip answers")

	line.Attach(gauge, nil)
	_, err = onewire.Choose(bus, 0x1B, 0)
	wantError(t, err, fault.Hardware, "no DS2436 on simulated line, which has 32-FB-0F-12-00-00-00-B4 (DS2780)")
	_, err = onewire.Choose(bus, 0x32, second)
	wantError(t, err, fault.Hardware, onewire.FormatROM(second)+" is not on")

	line.Attach(second, nil)
	_, err = onewire.Choose(bus, 0x32, 0)
	wantError(t, err, fault.Input, "choose one with --rom")
	if got, err := onewire.Choose(bus, 0x32, second); got != second || err != nil {
		t.Errorf("chose %s, %v", onewire.FormatROM(got), err)
	}
}
