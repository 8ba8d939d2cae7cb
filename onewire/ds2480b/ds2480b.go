package ds2480b

import (
	"fmt"
	"sync"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
	"github.com/gaugebench/gaugebench/onewire/internal/serialhost"
)

// Dev is an adapter and the bus behind it. It is safe for concurrent use.
type Dev struct {
	port  Port
	clock clock.Clock

	mu sync.Mutex
	// inStep says that the adapter will take the next byte as a command and
	// owes no replies.
	inStep  bool
	request []byte
	reply   [maxChunk]byte
}

var _ onewire.BusCloser = (*Dev)(nil)

// Port is an open serial line of 8 data bits, no parity and one stop bit.
// onewire.Open makes one from a port's name. A line of your own needs:
//
//	String() string
//	Write(p []byte) error
//	ReadFull(p []byte, timeout time.Duration) (int, error) // os.ErrDeadlineExceeded if p is not filled
//	DiscardInput() error
//	SetBaud(baud int) error
//	Break(d time.Duration) error
//	Close() error
type Port = serialport.Port

// New finds the adapter on an open port, whatever state it was left in. If it
// succeeds, the Dev owns the port. A nil clock is the machine's.
func New(port Port, clk clock.Clock) (*Dev, error) {
	d := &Dev{port: port, clock: clock.OrReal(clk)}
	if err := d.detect(); err != nil {
		return nil, err
	}
	return d, nil
}

// String returns the bus's name, such as ds2480b:/dev/ttyUSB0.
func (d *Dev) String() string { return "ds2480b:" + d.port.String() }

// Close closes the port once any transaction under way has ended.
func (d *Dev) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.port.Close()
}

// Tx resets the bus, writes w and then fills r. It takes one serial round trip
// for the reset and one for every 64 bytes. A strong pull-up is refused.
//
// Bytes that are read have no echo, so noise can change them unnoticed.
// The chips may have acted on a transaction that fails, so Tx never repeats one.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return buserr.NoStrongPullup(d.String())
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return serialhost.Transact(w, r, maxChunk, d.reset, d.transfer)
}

// transfer writes and reads one chunk. It ends by leaving data mode, so that no
// later byte, even another program's, can reach a chip that is still selected.
func (d *Dev) transfer(w, r []byte) error {
	d.request = append(d.request[:0], cmdDataMode)
	for _, b := range w {
		d.request = append(d.request, b)
		if b == cmdCommandMode {
			d.request = append(d.request, b)
		}
	}
	for range r {
		d.request = append(d.request, 0xFF)
	}
	d.request = append(d.request, cmdCommandMode)

	reply, err := d.exchange(len(w) + len(r))
	if err != nil {
		return err
	}
	if err := d.checkEcho(w, reply[:len(w)]); err != nil {
		return err
	}
	copy(r, reply[len(w):])
	return nil
}

func (d *Dev) checkEcho(sent, echo []byte) error {
	err := buserr.CheckEcho(d, sent, echo)
	if err != nil {
		d.inStep = false // noise on the bus and a slipped reply look alike
	}
	return err
}

// reset sends a reset pulse and requires a presence pulse. Nothing has reached
// the chips yet, so an adapter found out of step gets a second chance.
func (d *Dev) reset() error {
	result, err := d.resetPulse()
	if buserr.IsRetryable(err) {
		result, err = d.resetPulse()
	}
	switch {
	case err != nil:
		return err
	case result == resultShort:
		return buserr.Shorted(d.String())
	case result == resultNobody:
		return buserr.NoDevices(d.String())
	}
	return nil
}

func (d *Dev) resetPulse() (result byte, err error) {
	if !d.inStep {
		if err := d.detect(); err != nil {
			return 0, err
		}
	}
	// A stray byte must not pass for the reply.
	if err := d.port.DiscardInput(); err != nil {
		return 0, err
	}
	d.request = append(d.request[:0], cmdReset)
	reply, err := d.exchange(1)
	if err != nil {
		return 0, err
	}
	if reply[0]&resetReplyMask != resetReply {
		d.inStep = false
		return 0, buserr.Retryable(fmt.Errorf("%s: the adapter answered a bus reset with %02X, which is no valid reply; "+
			"check its cable, and that no other program uses the port", d, reply[0]))
	}
	return reply[0] & resultMask, nil
}

// exchange sends d.request and returns the n bytes that answer it.
func (d *Dev) exchange(n int) ([]byte, error) {
	if err := serialhost.Exchange(d.port, baud, d.request, d.reply[:n]); err != nil {
		d.inStep = false
		return nil, err
	}
	return d.reply[:n], nil
}
