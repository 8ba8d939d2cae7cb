package serialport

import (
	"errors"
	"io"
	"sync/atomic"
	"syscall"
	"time"

	"go.bug.st/serial"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// defaultPatience is how far a system call may overrun before the port counts
// as hung.
const defaultPatience = 2 * time.Second

var errHung = errors.New("its system driver has hung")

// device is a port of the operating system. It waits in real time, whatever
// clock its user has.
type device struct {
	name     string
	raw      serial.Port
	baud     int
	stopBits serial.StopBits
	sentBy   time.Time // when the bytes written so far should have left
	patience time.Duration
	closed   atomic.Bool
}

func (d *device) String() string { return d.name }

func (d *device) Write(p []byte) error {
	rest := append([]byte(nil), p...) // a hung call may outlive this one
	d.sentBy = time.Now().Add(d.backlog() + time.Duration(len(p))*ByteTime(d.baud))
	return d.gone(d.call(d.backlog(), func() error {
		for len(rest) > 0 {
			n, err := d.raw.Write(rest)
			rest = rest[n:]
			if err != nil {
				return err
			}
			if n == 0 {
				return io.ErrShortWrite
			}
		}
		return nil
	}))
}

func (d *device) backlog() time.Duration { return max(time.Until(d.sentBy), 0) }

func (d *device) ReadFull(p []byte, timeout time.Duration) (int, error) {
	deadline := time.Now().Add(timeout)
	buf, got := make([]byte, len(p)), 0 // a hung call may outlive this one
	err := d.call(timeout, func() error {
		for got < len(buf) {
			// Windows counts whole milliseconds.
			if err := d.raw.SetReadTimeout(max(time.Until(deadline), time.Millisecond)); err != nil {
				return err
			}
			n, err := d.raw.Read(buf[got:])
			got += n
			// The library reports a timeout as no bytes and no error.
			if err != nil || !time.Now().Before(deadline) {
				return err
			}
			if n == 0 {
				time.Sleep(time.Millisecond) // some drivers do not wait at all
			}
		}
		return nil
	})
	if err != nil {
		return 0, d.gone(err)
	}
	if copy(p, buf[:got]) < len(p) {
		return got, timeoutError(d.name, got, len(p), timeout)
	}
	return got, nil
}

func (d *device) DiscardInput() error { return d.gone(d.call(0, d.raw.ResetInputBuffer)) }

func (d *device) SetBaud(baud int) error {
	if err := checkBaud(d.name, baud); err != nil {
		return err
	}
	if err := d.call(d.backlog(), d.raw.Drain); err != nil {
		return d.gone(err)
	}
	err := d.call(0, func() error { return d.raw.SetMode(mode(baud, d.stopBits)) })
	if hasCode(err, serial.InvalidSpeed) || errors.Is(err, syscall.EINVAL) {
		return baudError(d.name, baud)
	}
	if err == nil {
		d.baud = baud
	}
	return d.gone(err)
}

func (d *device) Break(length time.Duration) error {
	err := d.call(d.backlog()+length, func() error { return d.raw.Break(length) })
	// A refusal and a pulled plug can give the same error, but only a port that
	// is still there drains.
	if err != nil && d.call(d.backlog(), d.raw.Drain) == nil {
		return fault.Hardwaref("%s cannot send a break: %w; try another serial adapter", d.name, err)
	}
	return d.gone(err)
}

func (d *device) Close() error {
	if d.closed.Swap(true) {
		return nil
	}
	return d.gone(within(d.patience, d.raw.Close))
}

// call runs f, which should take no longer than expected, and gives the port up
// if it hangs. The library has no deadline for writing or draining, and some
// system drivers ignore the one for reading.
func (d *device) call(expected time.Duration, f func() error) error {
	if d.closed.Load() {
		return errClosed
	}
	err := within(expected+d.patience, func() error {
		for {
			if err := f(); !errors.Is(err, syscall.EINTR) {
				return err
			}
		}
	})
	if errors.Is(err, errHung) && !d.closed.Swap(true) {
		go func() { _ = d.raw.Close() }() // may hang as well; the port is lost either way
	}
	return err
}

func (d *device) gone(err error) error {
	if err == nil {
		return nil
	}
	return goneError(d.name, err)
}

func within(limit time.Duration, f func() error) error {
	done := make(chan error, 1)
	go func() { done <- f() }()
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case err := <-done:
		return err
	case <-timer.C:
		return errHung
	}
}
