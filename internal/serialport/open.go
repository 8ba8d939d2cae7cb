package serialport

import (
	"errors"
	"io/fs"
	"runtime"
	"syscall"

	"go.bug.st/serial"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Open opens a port such as /dev/ttyUSB0 or COM3. DTR and RTS are left on,
// since some adapters are powered by them. Until it is closed or this process
// ends, a second Open fails, under any name of the port and for any user.
func Open(name string, baud int) (Port, error) { return open(name, baud, serial.OneStopBit) }

// OpenTwoStopBits is Open for a device that wants them.
func OpenTwoStopBits(name string, baud int) (Port, error) {
	return open(name, baud, serial.TwoStopBits)
}

func open(name string, baud int, stopBits serial.StopBits) (Port, error) {
	shown := text.Line(name)
	if err := checkBaud(shown, baud); err != nil {
		return nil, err
	}
	// Asking for the modem lines by name would fail on a pseudo-terminal.
	raw, err := openExclusive(name, mode(baud, stopBits))
	if err != nil {
		return nil, explainOpen(shown, runtime.GOOS, err)
	}
	return &device{name: shown, raw: raw, baud: baud, stopBits: stopBits, patience: defaultPatience}, nil
}

func mode(baud int, stopBits serial.StopBits) *serial.Mode {
	return &serial.Mode{BaudRate: baud, DataBits: 8, Parity: serial.NoParity, StopBits: stopBits}
}

// heldBy is a busy port whose user is known.
type heldBy string

func (h heldBy) Error() string { return string(h) + " is using it" }

func explainOpen(name, goos string, err error) error {
	if holder, ok := errors.AsType[heldBy](err); ok {
		return fault.Hardwaref("serial port %s is busy: %w; wait for that to end, or stop it", name, holder)
	}
	switch {
	case hasCode(err, serial.PortNotFound), errors.Is(err, fs.ErrNotExist),
		errors.Is(err, syscall.ENODEV), errors.Is(err, syscall.ENXIO):
		return fault.Hardwaref("serial port %s does not exist; plug the adapter in and check the name (%s)",
			name, usualNames(goos))
	case hasCode(err, serial.PermissionDenied), errors.Is(err, fs.ErrPermission):
		remedy := "use an account that may open serial ports"
		if goos == "linux" {
			remedy = `join the group that owns it, usually with "sudo usermod -aG dialout $USER", then log in again`
		}
		return fault.Hardwaref("no permission to open serial port %s; %s", name, remedy)
	case hasCode(err, serial.PortBusy), errors.Is(err, syscall.EBUSY):
		return fault.Hardwaref("serial port %s is busy; close the program that is using it "+
			"(another gaugebench, owserver, a terminal program or ModemManager)", name)
	case hasCode(err, serial.InvalidSerialPort), errors.Is(err, syscall.EISDIR):
		return fault.Hardwaref("%s is not a serial port, or refuses the settings; check the name (%s)",
			name, usualNames(goos))
	}
	return fault.Hardwaref("cannot open serial port %s: %w; check the name, or unplug the adapter and plug it in again",
		name, err)
}

func hasCode(err error, code serial.PortErrorCode) bool {
	var portErr *serial.PortError
	return errors.As(err, &portErr) && portErr.Code() == code
}

func usualNames(goos string) string {
	switch goos {
	case "windows":
		return "Device Manager lists it under Ports, as COM3 or the like"
	case "darwin":
		return "a USB adapter appears as /dev/cu.usbserial-…"
	}
	return "a USB adapter appears as /dev/ttyUSB0 and under /dev/serial/by-id"
}
