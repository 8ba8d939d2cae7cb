package ds2482

import (
	"bytes"
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"
)

// i2cPatience outlasts the kernel's usual timeout of a second.
const i2cPatience = 1500 * time.Millisecond

// watched is a real I²C bus on which no call can hang. It serves one caller at
// a time. It watches the kernel, so its deadline is in real time.
type watched struct {
	i2c.BusCloser
	name     string
	patience time.Duration
	overdue  chan error // the outcome of a transfer that was given up on
}

func (b *watched) String() string { return b.name }

func (b *watched) Tx(addr uint16, w, r []byte) error {
	if b.stillHung() {
		return b.hangError()
	}
	// A transfer that is given up on must not keep the caller's buffers.
	sent, got, done := bytes.Clone(w), make([]byte, len(r)), make(chan error, 1)
	go func() {
		growStack(0)
		done <- b.BusCloser.Tx(addr, sent, got)
	}()
	select {
	case err := <-done:
		copy(r, got)
		return err
	case <-time.After(b.patience):
		b.overdue = done
		return b.hangError()
	}
}

// growStack makes room ahead of a transfer. periph gives the kernel addresses on
// its stack as plain numbers, which go stale if the stack moves on the way to the
// system call, and the small stack of a new goroutine moves whenever it fills.
//
//go:noinline
func growStack(at int) byte {
	var room [8 << 10]byte
	room[at]++
	return room[len(room)-1-at]
}

// Close does not wait for a hung transfer, behind which it would queue.
func (b *watched) Close() error {
	if b.stillHung() {
		go func() { _ = b.BusCloser.Close() }()
		return nil
	}
	return b.BusCloser.Close()
}

func (b *watched) stillHung() bool {
	select {
	case <-b.overdue: //nolint:errcheck // its caller has already been told that it failed
		b.overdue = nil
	default:
	}
	return b.overdue != nil
}

func (b *watched) hangError() error {
	return fmt.Errorf("an I²C transfer has hung for over %v", b.patience)
}
