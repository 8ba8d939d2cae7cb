// Package serialport is the serial line under adapter and instrument drivers:
// a real port on which no call can hang, a port in memory that leads to an
// emulator, and a pseudo-terminal that offers an emulator to other programs.
//
// Every line has 8 data bits, no parity and no flow control.
package serialport

import (
	"errors"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Port is an open serial line. It serves one caller at a time, but Close may
// be called at any moment. Its errors name the port and are of kind
// fault.Hardware.
type Port interface {
	// String is the port's name, safe to print.
	String() string
	// Write sends all of p.
	Write(p []byte) error
	// ReadFull fills p. If that takes longer than timeout, it returns the
	// number of bytes that did come and an error that is ErrTimeout.
	ReadFull(p []byte, timeout time.Duration) (int, error)
	// DiscardInput drops what has arrived and not been read. There is no such
	// call for output, where it would lose bytes already written.
	DiscardInput() error
	// SetBaud changes the speed once everything written has been sent.
	SetBaud(baud int) error
	// Break holds the line low for d. Some USB adapters refuse, and on a
	// pseudo-terminal it succeeds without the far end noticing.
	Break(d time.Duration) error
	Close() error
}

// Peer is the emulated device at the far end of a line.
type Peer interface {
	// Receive is given each byte and the speed at which it was sent. It returns
	// the device's reply, if any, and how long the device takes to begin it.
	// The reply need stay valid only until the next call.
	Receive(b byte, baud int) (reply []byte, delay time.Duration)
	// Break tells of a break on the line.
	Break()
}

var (
	// ErrTimeout is a read that ran out of time. The port is still usable.
	// It is also os.ErrDeadlineExceeded, which is what adapter drivers look for,
	// since a Port from another module cannot name this one.
	ErrTimeout error = timeout{}
	// ErrGone is a port that was closed or unplugged, or has hung.
	ErrGone = errors.New("the port is gone")

	errClosed = errors.New("it was closed")
)

type timeout struct{}

func (timeout) Error() string        { return "no reply in time" }
func (timeout) Is(target error) bool { return target == os.ErrDeadlineExceeded }

// ByteTime is how long one byte takes on the wire, with its start and stop bits.
func ByteTime(baud int) time.Duration { return 10 * time.Second / time.Duration(baud) }

func timeoutError(port string, got, want int, timeout time.Duration) error {
	return fault.Hardwaref("%s: %w (%d of %d bytes after %v); check the device's cable and power",
		port, ErrTimeout, got, want, timeout.Round(time.Millisecond))
}

func goneError(port string, cause error) error {
	return fault.Hardwaref("%s: %w (%w); plug the adapter in again and repeat the command", port, ErrGone, cause)
}

func checkBaud(port string, baud int) error {
	if baud <= 0 {
		return baudError(port, baud)
	}
	return nil
}

func baudError(port string, baud int) error {
	return fault.Hardwaref("%s cannot run at %d baud; choose a usual speed such as 9600", port, baud)
}
