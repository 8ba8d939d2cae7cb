package hostscan

import (
	"encoding/json"
	"io/fs"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"
)

// tree makes a system of files, and of links where the text starts with "->".
func tree(files map[string]string) fstest.MapFS {
	root := fstest.MapFS{}
	for name, content := range files {
		root[name] = &fstest.MapFile{Data: []byte(content + "\n")}
		if target, ok := strings.CutPrefix(content, "->"); ok {
			root[name] = &fstest.MapFile{Data: []byte(target), Mode: fs.ModeSymlink}
		}
	}
	return root
}

func TestListsEveryKind(t *testing.T) {
	const usb = "sys/devices/usb1/1-2/"
	found := Linux{MayUse: func(device string) bool { return device != "/dev/ttyUSB2" }, Root: tree(map[string]string{
		usb + "idVendor": "0403", usb + "idProduct": "6001", usb + "manufacturer": "FTDI", usb + "product": "FT232R",
		usb + "1-2:1.0/ttyUSB2/tty/ttyUSB2/device": "",
		"sys/class/tty/ttyUSB2":                    "->../../devices/usb1/1-2/1-2:1.0/ttyUSB2/tty/ttyUSB2",
		"dev/serial/by-id/usb-FTDI_A1":             "->../../ttyUSB2",
		"sys/class/tty/ttyS10/device":              "", "sys/class/tty/ttyS4/device": "",
		"sys/class/tty/ttyS1/device": "", "sys/class/tty/ttyS1/type": "0", "sys/class/tty/tty1/dev": "4:1",
		"dev/ttyUSB2": "", "dev/ttyS1": "", "dev/ttyS4": "", "dev/ttyS10": "", "dev/tty1": "",
		"sys/bus/w1/devices/w1_bus_master1/w1_master_slaves": "not found.",
		"sys/bus/w1/devices/w1_bus_master2/w1_master_slaves": "81-000000000001\n32-000000000002\n00-800000000000",
		"sys/bus/w1/devices/32-000000000002/name":            "",
		"sys/class/i2c-dev/i2c-1/name":                       "bcm2835",
	})}.List()
	want := []Host{
		{Serial, "/dev/ttyS4", "built-in serial port", []string{"ds2480b:/dev/ttyS4", "uart:/dev/ttyS4"}},
		{Serial, "/dev/ttyS10", "built-in serial port", []string{"ds2480b:/dev/ttyS10", "uart:/dev/ttyS10"}},
		{Serial, "/dev/ttyUSB2", "FTDI FT232R (USB 0403:6001)",
			[]string{"ds2480b:/dev/serial/by-id/usb-FTDI_A1", "uart:/dev/serial/by-id/usb-FTDI_A1"}},
		{W1, "w1_bus_master1", "kernel 1-Wire master", []string{"w1:1"}},
		{W1, "w1_bus_master2", "kernel 1-Wire master (DS9490R), last saw 32-000000000002", []string{"w1:2"}},
		{I2C, "/dev/i2c-1", "I²C bus bcm2835", []string{"ds2482:1"}},
	}
	if !reflect.DeepEqual(found.Hosts, want) {
		t.Errorf("got  %v\nwant %v", found.Hosts, want)
	}
	if len(found.Hints) != 1 || !strings.Contains(found.Hints[0], "use /dev/ttyUSB2; join") {
		t.Errorf("hints: %q", found.Hints)
	}
}

func TestHints(t *testing.T) {
	const master, stick = "sys/bus/w1/devices/w1_bus_master1/x", "sys/bus/usb/devices/1-1/"
	for name, c := range map[string]struct {
		files map[string]string
		want  []string
	}{
		"bare Pi": {map[string]string{"sys/firmware/devicetree/base/model": "Raspberry Pi 4\x00", "boot/config.txt": ""},
			[]string{`gpiopin=4" to /boot/config.txt`, "i2c_arm=on", "plug the adapter in"}},
		"blacklist": {map[string]string{stick + "idVendor": "04fa", stick + "idProduct": "2490",
			"etc/modprobe.d/ow.conf": "blacklist ds9490r\nblacklist ds2490\n#blacklist w1-gpio\nblacklist\twire"},
			[]string{"modprobe ds2490", "/etc/modprobe.d/ow.conf blacklists ds2490 and wire,", "plug the adapter in"}},
		"harmless blacklist": {map[string]string{master: "", "etc/modprobe.d/ow.conf": "blacklist wire"}, nil},
		"gauge driver":       {map[string]string{master: "", "sys/module/w1_ds2780/refcnt": "0"}, []string{"blacklist w1_ds2780"}},
		"I²C": {map[string]string{"sys/class/i2c-dev/i2c-1/name": "", "sys/bus/i2c/drivers/ds2482/1-0018/name": "",
			"sys/bus/i2c/drivers/ds2482/bind": ""}, []string{"-aG i2c", "chip at 1-0018"}},
	} {
		hints := Linux{Root: tree(c.files), MayUse: func(string) bool { return false }}.List().Hints
		if len(hints) != len(c.want) {
			t.Errorf("%s: got %q, want %q", name, hints, c.want)
			continue
		}
		for i, want := range c.want {
			if !strings.Contains(hints[i], want) {
				t.Errorf("%s: %q lacks %q", name, hints[i], want)
			}
		}
	}
}

func TestJSONKeys(t *testing.T) {
	got, err := json.Marshal(Linux{Root: tree(map[string]string{"sys/bus/w1/devices/w1_bus_master3/x": ""})}.List())
	const want = `{"hosts":[{"kind":"w1","name":"w1_bus_master3","description":"kernel 1-Wire master","buses":["w1:3"]}],"hints":[]}`
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}
