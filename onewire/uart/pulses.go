package uart

import (
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
	"github.com/gaugebench/gaugebench/onewire/internal/serialhost"
)

const (
	resetBaud   = 9600
	resetPulse  = 0xF0 // low for 520 µs; a presence pulse clears some high bits of the echo
	echoNobody  = resetPulse
	echoShorted = 0x00

	slotBaud = 115200
	slotZero = 0x00 // low for 78 µs
	slotOne  = 0xFF // low for 9 µs; a chip that sends a zero clears bit 0 of the echo

	// maxChunk is the most bus bytes sent before their echoes are collected. It
	// makes 128 echoes, half the receive buffer of an FT232R.
	maxChunk = 16
	// settleTime outlasts a chunk and the 16 ms for which an FTDI adapter holds
	// bytes back.
	settleTime = 40 * time.Millisecond
)

func slotFor(bit bool) byte {
	if bit {
		return slotOne
	}
	return slotZero
}

// reset sends a reset pulse, requires a presence pulse and makes ready for slots.
func (d *Dev) reset() error {
	switch echo, err := d.resetEcho(); {
	case err != nil:
		return err
	case echo == echoShorted:
		return buserr.Shorted(d.String())
	case echo == echoNobody:
		return buserr.NoDevices(d.String())
	}
	return d.port.SetBaud(slotBaud)
}

// resetEcho returns the echo of a reset pulse. A pulse does no harm, so a bad
// echo gets a second chance. So does a short, which a stale slot resembles.
func (d *Dev) resetEcho() (byte, error) {
	echo, err := d.pulse()
	if buserr.IsRetryable(err) || err == nil && (echo == echoShorted || !isResetEcho(echo)) {
		d.inStep = false
		echo, err = d.pulse()
	}
	switch {
	case buserr.IsRetryable(err):
		return 0, fault.Hardwaref("%s: the port does not echo, so no passive adapter answers; check that this is the right port, "+
			"and that both TX (through its diode) and RX reach the pulled-up data line; a DS9097U or LinkUSB is ds2480b:%s", d, d.port)
	case err != nil:
		return 0, err
	case !isResetEcho(echo):
		d.inStep = false
		return 0, fault.Hardwaref("%s: the device on this port is not a passive adapter (a reset pulse came back as %02X); "+
			"check that this is the right port, that no other program uses it, and that TX can pull the data line low", d, echo)
	}
	return echo, nil
}

// isResetEcho reports whether the line was low while the UART held it low.
func isResetEcho(echo byte) bool { return echo&^resetPulse == 0 }

func (d *Dev) pulse() (byte, error) {
	if !d.inStep {
		clock.Pause(d.clock, settleTime)
	}
	if err := d.port.SetBaud(resetBaud); err != nil {
		return 0, err
	}
	if err := d.port.DiscardInput(); err != nil {
		return 0, err
	}
	d.inStep = true
	d.slots[0] = resetPulse
	err := d.exchange(d.slots[:1], resetBaud)
	return d.slots[0], err
}

// exchange sends p and replaces it with its echo.
func (d *Dev) exchange(p []byte, baud int) error {
	err := serialhost.Exchange(d.port, baud, p, p)
	if err != nil {
		d.inStep = false
	}
	return err
}
