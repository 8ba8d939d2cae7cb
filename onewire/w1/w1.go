package w1

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

const (
	maxChunk = 128  // a DS2490 times out on longer reads
	maxTx    = 4096 // keeps all replies within the socket's buffer
)

// Socket carries netlink datagrams to the kernel, or to an emulator of it.
type Socket interface {
	Send(datagram []byte) error
	// Receive gives the next datagram, or os.ErrDeadlineExceeded.
	Receive(p []byte, timeout time.Duration) (int, error)
	Close() error
}

// Dev is a kernel master and the bus behind it. It is safe for concurrent use.
type Dev struct {
	master  uint32
	socket  Socket
	release func() error

	mu     sync.Mutex
	closed bool
	seq    uint32
	buffer [16384]byte // the connector's largest message
}

var _ onewire.BusCloser = (*Dev)(nil)

// New returns the master with that number, and sends nothing. The Dev owns the
// socket.
func New(socket Socket, master uint32) *Dev {
	return &Dev{master: master, socket: socket, release: func() error { return nil }}
}

// String returns the bus's name, such as w1:1.
func (d *Dev) String() string { return busName(d.master) }

func busName(master uint32) string { return fmt.Sprint("w1:", master) }

// Close frees the master once any transaction under way has ended.
func (d *Dev) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return nil
	}
	d.closed = true
	return fault.As(fault.Hardware, errors.Join(d.socket.Close(), d.release()))
}

// Tx resets the bus, writes w and then fills r, up to 4096 bytes in all. A
// strong pull-up is refused.
//
// The kernel returns no echo, so noise can change bytes unnoticed. The chips
// may have acted on a transaction that fails, so Tx never repeats one.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return buserr.NoStrongPullup(d.String())
	}
	if n := len(w) + len(r); n > maxTx {
		return fault.Inputf("%s: a transaction of %d bytes is too long; split it into parts of at most %d", d, n, maxTx)
	}
	commands := []command{{code: cmdReset}}
	for chunk := range slices.Chunk(w, maxChunk) {
		commands = append(commands, command{cmdWrite, chunk})
	}
	for chunk := range slices.Chunk(make([]byte, len(r)), maxChunk) {
		commands = append(commands, command{cmdRead, chunk})
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	// Presence proves little: a short looks like it, and a DS2490 always reports
	// it. So the line is checked unless the reply itself shows a living chip.
	if len(r) == 0 {
		if err := d.checkLine(); err != nil {
			return err
		}
	}
	got, err := d.exchange(commands...)
	if err != nil {
		return err
	}
	if len(r) > 0 && (allAre(got, 0x00) || allAre(got, 0xFF)) {
		if err := d.checkLine(); err != nil {
			return err
		}
	}
	copy(r, got)
	return nil
}

func allAre(p []byte, b byte) bool { return bytes.Count(p, []byte{b}) == len(p) }
