// Package w1sim emulates the Linux kernel's 1-Wire subsystem at the level of
// netlink messages, with one master on a simulated line. It shares no code with
// the driver. Only messages addressed to a master are modelled.
package w1sim

import (
	"encoding/binary"
	"errors"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// Offsets in a datagram.
const (
	atSeq, atAck, atConnectorLen   = 24, 28, 32
	atType, atStatus, atMessageLen = 36, 37, 38
	atMaster, atCommands           = 40, 48
)

const (
	typeMaster = 4

	tooBig, noDevice, invalid, noPresence = 7, 19, 22, 255 // statuses
)

var native = binary.NativeEndian

// Kernel is the far end of a netlink socket, and serves as a w1.Socket.
type Kernel struct {
	master  uint32
	line    *wiresim.Line
	clock   clock.Clock
	ds2490  bool
	removed atomic.Bool

	mu      sync.Mutex
	closed  bool
	replies [][]byte
}

// NewGPIO returns a kernel whose master, with that number, is a GPIO pin. It
// spends wire time and timeouts on clk; nil is the machine's clock.
func NewGPIO(master uint32, line *wiresim.Line, clk clock.Clock) *Kernel {
	return &Kernel{master: master, line: line, clock: clock.OrReal(clk)}
}

// NewDS9490R is NewGPIO for the USB adapter. It puts its ID chip on the line,
// reports presence at every reset, and fails reads of over 128 bytes.
func NewDS9490R(master uint32, line *wiresim.Line, clk clock.Clock) *Kernel {
	line.Attach(wiresim.ROM(0x81, 0x2490), nil)
	k := NewGPIO(master, line, clk)
	k.ds2490 = true
	return k
}

// Unplug removes the master. It may be called from a hook of the line.
func (k *Kernel) Unplug() { k.removed.Store(true) }

// Send carries out a request. Like the kernel, it ignores one that is not for w1.
func (k *Kernel) Send(request []byte) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closed {
		return os.ErrClosed
	}
	if len(request) < atCommands || native.Uint32(request[16:]) != 3 || native.Uint32(request[20:]) != 1 {
		return nil
	}
	length := int(native.Uint16(request[atMessageLen:]))
	end := atType + int(native.Uint16(request[atConnectorLen:]))
	switch {
	case end > len(request) || end > int(native.Uint32(request)):
		return errors.New("malformed netlink message")
	case atCommands+length > end:
		k.reply(request, 0, tooBig, nil)
	case request[atType] != typeMaster:
		k.reply(request, 0, invalid, nil)
	case native.Uint32(request[atMaster:]) != k.master || k.removed.Load():
		k.reply(request, 0, noDevice, nil)
	default:
		k.runAll(request, request[atCommands:][:length])
	}
	return nil
}

// runAll carries on after a command has failed.
func (k *Kernel) runAll(request, commands []byte) {
	for len(commands) > 0 {
		if len(commands) < 4 || 4+int(native.Uint16(commands[2:])) > len(commands) {
			k.reply(request, 0, tooBig, nil)
			return
		}
		code, data := commands[0], commands[4:][:native.Uint16(commands[2:])]
		commands = commands[4+len(data):]
		result, hasResult, status := k.run(code, slices.Clone(data))
		if k.removed.Load() {
			return // the master's thread ends with it
		}
		if hasResult {
			header := native.AppendUint16([]byte{code, 0}, uint16(len(result)))
			k.reply(request, native.Uint32(request[atSeq:])+1, 0, append(header, result...))
		}
		k.reply(request, native.Uint32(request[atAck:]), status, []byte{code, 0, 0, 0})
	}
}

func (k *Kernel) reply(request []byte, ack uint32, status byte, body []byte) {
	p := slices.Concat(request[:atCommands], body)
	native.PutUint32(p, uint32(len(p)))
	native.PutUint32(p[atAck:], ack)
	native.PutUint16(p[atConnectorLen:], uint16(len(p)-atType))
	native.PutUint16(p[atMessageLen:], uint16(len(body)))
	p[atStatus] = status
	k.replies = append(k.replies, append(p, make([]byte, -len(p)&3)...))
}

// Receive gives the next reply, or waits out the timeout if there is none.
func (k *Kernel) Receive(p []byte, timeout time.Duration) (int, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closed {
		return 0, os.ErrClosed
	}
	if len(k.replies) == 0 {
		clock.Pause(k.clock, timeout)
		return 0, os.ErrDeadlineExceeded
	}
	n := copy(p, k.replies[0])
	k.replies = k.replies[1:]
	return n, nil
}

// Close closes the socket.
func (k *Kernel) Close() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.closed = true
	return nil
}
