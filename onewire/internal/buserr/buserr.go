// Package buserr makes the errors that every 1-Wire master reports, so that
// they read alike and have the types that periph defines.
package buserr

import (
	"bytes"
	"errors"
	"fmt"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// The marks sit inside the typed errors, so that periph's own drivers, which
// use plain type assertions, recognise them too.
type (
	noDevices struct{ error }
	retryable struct{ error }
	shorted   struct{ retryable }
)

func (e noDevices) Unwrap() error { return e.error }
func (noDevices) NoDevices() bool { return true }
func (e retryable) Unwrap() error { return e.error }
func (retryable) BusError() bool  { return true }
func (shorted) IsShorted() bool   { return true }

var (
	_ onewire.NoDevicesError  = noDevices{}
	_ onewire.BusError        = retryable{}
	_ onewire.ShortedBusError = shorted{}
)

// NoDevices reports a reset pulse that nobody answered.
func NoDevices(bus string) error {
	return noDevices{fault.Hardwaref("%s: no chip answers on the 1-Wire bus; "+
		"check that the pack is seated, that its data (DQ) and ground contacts reach the adapter, "+
		"and that its cell is connected and not flat", bus)}
}

// Shorted reports a line that stays low.
func Shorted(bus string) error {
	return shorted{retryable{fault.Hardwaref("%s: the 1-Wire data line is shorted to ground; "+
		"check for swapped data (DQ) and ground wires, a pack put in backwards or a solder bridge", bus)}}
}

// Garbled reports bits that were spoilt on the line. Trying again may help.
func Garbled(bus, format string, a ...any) error {
	return retryable{fault.Hardwaref("%s: %s; check the pack's contacts, and keep the 1-Wire cable short "+
		"and away from power leads", bus, fmt.Sprintf(format, a...))}
}

// Retryable marks a passing fault of the adapter as one worth another try.
func Retryable(err error) error { return retryable{fault.As(fault.Hardware, err)} }

// IsRetryable reports whether another try may cure err.
func IsRetryable(err error) bool {
	var busErr onewire.BusError
	return errors.As(err, &busErr) && busErr.BusError()
}

// CheckEcho compares the bytes written with what the line showed meanwhile.
func CheckEcho(bus fmt.Stringer, sent, echo []byte) error {
	for i := range sent {
		if echo[i] == sent[i] {
			continue
		}
		symptom := "the line garbled a byte"
		switch len(echo) {
		case bytes.Count(echo, []byte{0x00}):
			symptom = "the line reads all zeros"
		case bytes.Count(echo, []byte{0xFF}):
			symptom = "the line reads all ones"
		}
		return Garbled(bus.String(), "%s (sent %02X, saw %02X)", symptom, sent[i], echo[i])
	}
	return nil
}

// NoStrongPullup refuses a transaction that would power a chip from the line.
func NoStrongPullup(bus string) error {
	return fault.Inputf("%s: this driver gives no strong pull-up; power the chip from its own supply pin", bus)
}
