package hostscan

import (
	"fmt"
	"path"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
)

func serialHost(name, stableName, description string) Host {
	stableName = text.Line(stableName)
	return Host{Serial, text.Line(name), text.Line(description), []string{"ds2480b:" + stableName, "uart:" + stableName}}
}

func (l Linux) addSerialPorts(found *Found) {
	const class, byID = "sys/class/tty", "dev/serial/by-id"
	stable := map[string]string{} // names that survive replugging
	for _, id := range l.names(byID) {
		stable["/"+l.follow(path.Join(byID, id))] = path.Join("/", byID, id)
	}
	var denied []string
	for _, name := range l.names(class) {
		// Consoles have no device, and type 0 is a UART that is not fitted.
		if !l.exists(class, name, "device") || l.read(class, name, "type") == "0" || !l.exists("dev", name) {
			continue
		}
		device := "/dev/" + name
		suggested, ok := stable[device]
		if !ok {
			suggested = device
		}
		found.Hosts = append(found.Hosts, serialHost(device, suggested, l.describePort(l.follow(path.Join(class, name)))))
		if !l.MayUse(device) {
			denied = append(denied, device)
		}
	}
	found.hintAtGroup(denied, "dialout")
}

// describePort climbs from a port's folder to the USB device that it is part of.
func (l Linux) describePort(dir string) string {
	for ; strings.HasPrefix(dir, "sys/"); dir = path.Dir(dir) {
		if id := l.usbID(dir); id != "" {
			label := strings.TrimSpace(l.read(dir, "manufacturer") + " " + l.read(dir, "product"))
			if label == "" {
				label = "serial port"
			}
			return fmt.Sprintf("%s (USB %s)", label, id)
		}
	}
	return "built-in serial port"
}

func (l Linux) usbID(dir string) string {
	vendor := l.read(dir, "idVendor")
	if vendor == "" {
		return ""
	}
	return vendor + ":" + l.read(dir, "idProduct")
}

func (l Linux) addI2CBuses(found *Found) {
	const class = "sys/class/i2c-dev"
	var denied []string
	buses := l.names(class)
	for _, name := range buses {
		device := text.Line("/dev/" + name)
		description := strings.TrimSpace("I²C bus " + l.read(class, name, "name"))
		found.Hosts = append(found.Hosts, Host{I2C, device, text.Line(description),
			[]string{"ds2482:" + strings.TrimPrefix(device, "/dev/i2c-")}})
		if !l.MayUse(device) {
			denied = append(denied, device)
		}
	}
	found.hintAtGroup(denied, "i2c")
	if l.isPi() && !l.exists(class, "i2c-1") {
		found.hint(`the I²C pins are off; for a DS2482, add "dtparam=i2c_arm=on" to ` + l.piConfig() +
			` and "i2c-dev" to /etc/modules, then restart`)
	}
	for _, name := range l.names("sys/bus/i2c/drivers/ds2482") {
		if strings.Contains(name, "-00") { // a bound chip, such as 1-0018
			found.hint("the kernel's ds2482 driver owns the chip at " + name +
				`; use --bus w1, or free it with "sudo modprobe -r ds2482"`)
		}
	}
}

func (f *Found) hintAtGroup(denied []string, group string) {
	if len(denied) > 0 {
		f.hint(fmt.Sprintf(`no permission to use %s; join the group that owns it, usually with `+
			`"sudo usermod -aG %s $USER", then log in again`, strings.Join(denied, ", "), group))
	}
}
