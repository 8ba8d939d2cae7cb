package w1

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/hostscan"
	"github.com/gaugebench/gaugebench/onewire/w1/w1sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func systemWith(masters ...uint32) hostscan.Linux {
	root := fstest.MapFS{"sys/firmware/devicetree/base/model": {Data: []byte("Raspberry Pi 4")}}
	for _, m := range masters {
		root[fmt.Sprint("sys/bus/w1/devices/w1_bus_master", m)] = &fstest.MapFile{}
	}
	return hostscan.Linux{Root: root}
}

func TestChoosesTheMaster(t *testing.T) {
	for _, name := range []string{"", "2", " 02 ", "w1_bus_master2", "W1_BUS_MASTER2"} {
		if got, err := chooseMaster(name, systemWith(2)); got != 2 || err != nil {
			t.Errorf("%q gave %d, %v", name, got, err)
		}
	}
	for _, c := range []struct {
		name    string
		masters []uint32
		kind    fault.Kind
		want    string
	}{
		{"", nil, fault.Hardware, "overlay is not active"},
		{"", []uint32{10, 2}, fault.Input, "write w1:2 or w1:10"},
		{"1", []uint32{2}, fault.Hardware, "no such master; write w1:2"},
		{"-1", nil, fault.Input, "names no"},
		{"w1_bus_master", []uint32{1}, fault.Input, "names no"},
		{"4294967297", []uint32{1}, fault.Input, "names no"},
	} {
		if _, err := chooseMaster(c.name, systemWith(c.masters...)); fault.KindOf(err) != c.kind || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %q", c.name, err, c.want)
		}
	}
}

// dialPair puts the emulator behind a pair of real sockets.
func dialPair(kernel *w1sim.Kernel) (Socket, error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	go func() {
		far, p := os.NewFile(uintptr(fds[1]), "far"), make([]byte, 16384)
		defer far.Close()
		for n, err := far.Read(p); err == nil; n, err = far.Read(p) {
			_ = kernel.Send(p[:n])
			for n, err := kernel.Receive(p, 0); err == nil; n, err = kernel.Receive(p, 0) {
				_, _ = far.Write(p[:n])
			}
		}
	}()
	return fileSocket{os.NewFile(uintptr(fds[0]), "near")}, nil
}

func TestOpenOnASocketPair(t *testing.T) {
	master := 1<<30 + uint32(os.Getpid()) // locks no real master
	line, system := wiresim.NewLine(), systemWith(master)
	line.Attach(gauge, nil)
	dial := func() (Socket, error) { return dialPair(w1sim.NewGPIO(master, line, virtual())) }

	if _, err := open("", system, func() (Socket, error) { return nil, unix.EPROTONOSUPPORT }); fault.KindOf(err) != fault.Hardware {
		t.Errorf("with no connector, got %v", err)
	}
	for range 2 { // failing and closing both free the lock
		d, err := open("", system, dial)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := open(fmt.Sprint("w1_bus_master", master), system, dial); err == nil || !strings.Contains(err.Error(), "is busy") {
			t.Errorf("a second open gave %v", err)
		}
		if found, err := d.Search(false); err != nil || len(found) != 1 || found[0] != gauge {
			t.Errorf("found %X, %v", found, err)
		}
		if _, err := d.socket.Receive(make([]byte, 1), time.Millisecond); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("a silent socket gave %v", err)
		}
		if err := errors.Join(d.Close(), d.Close()); err != nil {
			t.Error(err)
		}
		if err := d.Tx(nil, nil, false); fault.KindOf(err) != fault.Hardware {
			t.Errorf("after Close, got %v", err)
		}
	}
}
