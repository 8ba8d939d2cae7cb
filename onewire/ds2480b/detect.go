package ds2480b

import (
	"bytes"
	"errors"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/internal/serialhost"
)

const (
	breakLength  = 2 * time.Millisecond
	recoveryTime = 2 * time.Millisecond

	baudIs9600   = 0x00
	slotEchoMask = 0xFC // the other two bits are the state of the bus
)

// settleTimes are the waits for stale bytes in successive tries. The first
// outlasts the 16 ms for which an FTDI adapter holds bytes back; the others
// allow for an adapter that is still powering up, or a busy host.
var settleTimes = [...]time.Duration{20 * time.Millisecond, 80 * time.Millisecond, 250 * time.Millisecond}

// The probe sets the bus timing, reads the baud rate back and makes one slot.
var probe = []byte{cmdSlewRate, cmdWriteOneLow, cmdSampleOffset, cmdReadBaud, cmdReadSlot}

// detect brings the adapter from any state into step.
func (d *Dev) detect() error {
	var heard []byte
	for _, settle := range settleTimes {
		if err := d.restart(settle); err != nil {
			return err
		}
		if err := d.port.Write(probe); err != nil {
			return err
		}
		reply, err := d.listen(len(probe), serialhost.ReplyMargin)
		if err != nil {
			return err
		}
		if answersProbe(reply) {
			d.inStep = true
			return nil
		}
		if len(reply) > 0 {
			heard = bytes.Clone(reply)
		}
	}
	switch {
	case len(heard) == 0:
		return fault.Hardwaref("%s: no DS2480B adapter answers; check that this is the right port, "+
			"and that a DS9097U or LinkUSB is plugged into it", d)
	case bytes.Equal(heard, probe):
		return fault.Hardwaref("%s: the port only echoes what is sent, as a passive adapter or a loopback plug does; "+
			"this bus needs a DS9097U or LinkUSB", d)
	}
	return fault.Hardwaref("%s: the device on this port is not a DS2480B adapter (it answered % X); "+
		"check that this is the right port, and that no other program uses it", d, heard)
}

// answersProbe judges the last two replies only, since adapters that imitate
// the chip may ignore its timing parameters.
func answersProbe(reply []byte) bool {
	return len(reply) == len(probe) && reply[3] == baudIs9600 && reply[4]&slotEchoMask == cmdReadSlot&slotEchoMask
}

// restart returns the adapter to its power-on state and calibrates it. It uses
// both of the ways there are, because many ports cannot send a break and not
// all of them say so.
func (d *Dev) restart(settle time.Duration) error {
	if err := d.port.Break(breakLength); errors.Is(err, serialport.ErrGone) {
		return err
	}
	clock.Pause(d.clock, recoveryTime)
	if err := d.sendAlone(0x00, restartBaud, settle); err != nil {
		return err
	}
	return d.sendAlone(cmdTiming, baud, settle)
}

// sendAlone sends one byte at the given speed, lets it get out of a USB
// adapter's buffer, and drops whatever comes back.
func (d *Dev) sendAlone(b byte, speed int, settle time.Duration) error {
	if err := d.port.SetBaud(speed); err != nil {
		return err
	}
	if err := d.port.Write([]byte{b}); err != nil {
		return err
	}
	if _, err := d.listen(maxChunk, settle); err != nil {
		return err
	}
	return d.port.DiscardInput()
}

// listen returns up to n bytes: as many as arrive in time.
func (d *Dev) listen(n int, timeout time.Duration) ([]byte, error) {
	n, err := d.port.ReadFull(d.reply[:n], timeout)
	if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, err
	}
	return d.reply[:n], nil
}
