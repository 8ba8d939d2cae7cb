package ds2482

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"periph.io/x/host/v3/sysfs"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/hostlock"
)

// Open finds the bridge at addr on Linux's /dev/i2c-N, as New does. It keeps
// other processes off the whole bridge, since its channels share one engine.
func Open(i2cBus int, addr uint16, channel int) (*Dev, error) {
	number := strconv.Itoa(i2cBus)
	name := busName(number, addr, channel)
	if err := checkPlace(name, addr, channel); err != nil {
		return nil, err
	}
	if runtime.GOOS != "linux" {
		return nil, fault.Hardwaref("%s: I²C bridges work only on Linux; use a serial adapter (ds2480b:PORT or uart:PORT)", name)
	}
	if err := checkSystem("/", i2cBus, addr); err != nil {
		return nil, fault.Hardwaref("%s: %w", name, err)
	}
	unlock, err := hostlock.Acquire(fmt.Sprintf("ds2482:%d:%02X", i2cBus, addr))
	if err != nil {
		return nil, err
	}
	raw, err := sysfs.NewI2C(i2cBus)
	if err != nil {
		_ = unlock() // the first error is the one that explains
		return nil, fault.Hardwaref("%s: cannot use the I²C bus (%w); check its number with \"i2cdetect -l\"", name, err)
	}
	bus := &watched{BusCloser: raw, name: number, patience: i2cPatience}
	release := func() error { return errors.Join(bus.Close(), unlock()) }
	d, err := New(bus, addr, channel, nil)
	if err != nil {
		_ = release()
		return nil, err
	}
	d.release = release
	return d, nil
}

// checkSystem looks under root for the usual reasons why a bridge cannot be
// used. periph's errors lose the cause, and its transfers ignore a kernel
// driver that owns the address.
func checkSystem(root string, i2cBus int, addr uint16) error {
	client := fmt.Sprintf("%d-%04x", i2cBus, addr)
	if driver, err := os.Readlink(filepath.Join(root, "sys/bus/i2c/devices", client, "driver")); err == nil {
		if driver = filepath.Base(driver); driver != "ds2482" {
			return fmt.Errorf("address %02X belongs to the kernel's %s driver, so it is no bridge; check the address", addr, driver)
		}
		return errors.New(`the kernel's ds2482 module has taken this bridge; use the bus w1 instead, or free it with "sudo modprobe -r ds2482"`)
	}
	node := fmt.Sprintf("/dev/i2c-%d", i2cBus)
	f, err := os.OpenFile(filepath.Join(root, node), os.O_RDWR, 0)
	if err != nil {
		return explainOpen(node, err)
	}
	return f.Close()
}

func explainOpen(node string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf(`%s does not exist; check the number and run "sudo modprobe i2c-dev"; `+
			"on a Raspberry Pi, put dtparam=i2c_arm=on in /boot/firmware/config.txt and restart", node)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf(`no permission to open %s; join the group that owns it, usually with "sudo usermod -aG i2c $USER", then log in again`, node)
	}
	return fmt.Errorf(`%w; check the number with "i2cdetect -l"`, err)
}
