package serialport

import "go.bug.st/serial"

// openExclusive has nothing to add: Windows gives a port to one handle at a time.
func openExclusive(name string, mode *serial.Mode) (serial.Port, error) {
	return serial.Open(name, mode)
}
