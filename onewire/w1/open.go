package w1

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/hostscan"
	"github.com/gaugebench/gaugebench/onewire/internal/hostlock"
)

// Open reserves the master named "1" or "w1_bus_master1", or the only one if
// the name is empty. It needs Linux.
func Open(master string) (*Dev, error) {
	if runtime.GOOS != "linux" {
		return nil, errNeedsLinux
	}
	return open(master, hostscan.Linux{Root: os.DirFS("/")}, dialKernel)
}

var errNeedsLinux = fault.Hardwaref("bus w1: kernel 1-Wire masters exist only on Linux; " +
	"on this system use a serial adapter, as ds2480b:PORT or uart:PORT")

func open(name string, system hostscan.Linux, dial func() (Socket, error)) (*Dev, error) {
	master, err := chooseMaster(name, system)
	if err != nil {
		return nil, err
	}
	release, err := hostlock.Acquire(busName(master))
	if err != nil {
		return nil, err
	}
	socket, err := dial()
	if err != nil {
		return nil, errors.Join(fault.Hardwaref("%s: cannot open the kernel's connector: %w; "+
			"run \"sudo modprobe cn\", and run gaugebench outside any container", busName(master), err), release())
	}
	d := New(socket, master)
	d.release = release
	return d, nil
}

func chooseMaster(name string, system hostscan.Linux) (uint32, error) {
	name = strings.TrimSpace(name)
	number, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(name), "w1_bus_master"), 10, 32)
	if name != "" && err != nil {
		return 0, fault.Inputf("%q names no kernel 1-Wire master; write w1, w1:1 or w1:w1_bus_master1", name)
	}
	masters := system.Masters()
	var names []string
	for _, m := range masters {
		names = append(names, busName(m))
	}
	choices := strings.Join(names, " or ")
	switch {
	case len(masters) == 0:
		hints := system.MissingMasterHints()
		if len(hints) == 0 {
			hints = []string{`plug in a DS9490R, or on a Raspberry Pi add "dtoverlay=w1-gpio" to config.txt and restart`}
		}
		return 0, fault.Hardwaref("bus w1: the kernel has no 1-Wire master; %s", strings.Join(hints, "; "))
	case name == "" && len(masters) > 1:
		return 0, fault.Inputf("bus w1: the kernel has %d 1-Wire masters; write %s", len(masters), choices)
	case name == "":
		return masters[0], nil
	case !slices.Contains(masters, uint32(number)):
		return 0, fault.Hardwaref("%s: the kernel has no such master; write %s", busName(uint32(number)), choices)
	}
	return uint32(number), nil
}
