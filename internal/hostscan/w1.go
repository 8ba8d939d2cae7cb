package hostscan

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
)

const (
	w1Devices = "sys/bus/w1/devices"
	ds2490ID  = "04fa:2490"
)

// Masters returns the numbers of the kernel's 1-Wire masters, in order.
func (l Linux) Masters() []uint32 {
	var masters []uint32
	for _, name := range l.names(w1Devices) {
		digits, ok := strings.CutPrefix(name, "w1_bus_master")
		if n, err := strconv.ParseUint(digits, 10, 32); ok && err == nil {
			masters = append(masters, uint32(n))
		}
	}
	return masters
}

func (l Linux) addMasters(found *Found) {
	masters := l.Masters()
	for _, n := range masters {
		name := fmt.Sprint("w1_bus_master", n)
		found.Hosts = append(found.Hosts, Host{W1, name, l.describeMaster(name), []string{fmt.Sprint("w1:", n)}})
	}
	found.Hints = append(found.Hints, l.MissingMasterHints()...)
	if l.exists("sys/module/w1_ds2780") {
		found.hint(`the kernel's w1_ds2780 module is loaded, and lets its battery driver use the gauge during a test; ` +
			`put "blacklist w1_ds2780" in /etc/modprobe.d/gaugebench.conf and restart`)
	}
}

// describeMaster goes by the chips that the kernel remembers: it does not say
// what hardware a master is.
func (l Linux) describeMaster(name string) string {
	description := "kernel 1-Wire master"
	var chips []string
	for chip := range strings.FieldsSeq(l.read(w1Devices, name, "w1_master_slaves")) {
		switch family, _, isROM := strings.Cut(chip, "-"); {
		case family == "81":
			description += " (DS9490R)"
		case isROM && family != "00": // a floating line gives family 00
			chips = append(chips, chip)
		}
	}
	if len(chips) > 0 {
		description += ", last saw " + strings.Join(chips, ", ")
	}
	return text.Line(description)
}

// MissingMasterHints explains why hardware that could be a kernel master is not.
func (l Linux) MissingMasterHints() []string {
	var found Found
	none := len(l.Masters()) == 0
	usbWaits := l.hasUSB(ds2490ID) && (none || !l.exists("sys/module/ds2490"))
	if usbWaits {
		found.hint(`a DS9490R is plugged in but is no kernel master; stop owserver if it runs, and run "sudo modprobe ds2490"`)
	}
	piWaits := none && l.isPi()
	if piWaits {
		found.hint(`the 1-Wire overlay is not active; for a pack on GPIO 4, add "dtoverlay=w1-gpio,gpiopin=4" to ` +
			l.piConfig() + " and restart")
	}
	if usbWaits || piWaits {
		l.hintAtBlacklists(&found)
	}
	return found.Hints
}

func (l Linux) hintAtBlacklists(found *Found) {
	for _, dir := range []string{"etc/modprobe.d", "usr/lib/modprobe.d"} {
		files, _ := fs.Glob(l.Root, dir+"/*.conf")
		for _, file := range files {
			var barred []string
			for line := range strings.Lines(l.read(file)) {
				words := strings.Fields(strings.ReplaceAll(line, "-", "_"))
				if len(words) >= 2 && words[0] == "blacklist" && slices.Contains([]string{"wire", "ds2490", "w1_gpio"}, words[1]) {
					barred = append(barred, words[1])
				}
			}
			if len(barred) > 0 {
				found.hint(fmt.Sprintf("/%s blacklists %s, as Debian's owfs-common does; put # before those lines and restart",
					file, strings.Join(barred, " and ")))
			}
		}
	}
}

func (l Linux) hasUSB(id string) bool {
	const devices = "sys/bus/usb/devices"
	return slices.ContainsFunc(l.names(devices), func(name string) bool { return l.usbID(path.Join(devices, name)) == id })
}

func (l Linux) isPi() bool {
	return strings.HasPrefix(l.read("sys/firmware/devicetree/base/model"), "Raspberry Pi")
}

func (l Linux) piConfig() string {
	if !l.exists("boot/firmware/config.txt") && l.exists("boot/config.txt") {
		return "/boot/config.txt"
	}
	return "/boot/firmware/config.txt"
}
