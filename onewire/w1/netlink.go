package w1

import (
	"encoding/binary"
	"errors"
	"os"
	"syscall"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

// A datagram nests four headers: netlink, connector, w1 message and command.
const (
	netlinkSize, connectorSize, messageSize, commandSize = 16, 20, 12, 4

	netlinkDone                 = 3
	connectorIndex, connectorW1 = 3, 1
	messageToMaster             = 4

	statusNoMaster   = 19  // ENODEV
	statusNoPresence = 255 // the reset's result of 1, negated

	// replyTimeout allows for a search by the kernel that got to the bus first.
	replyTimeout = 3 * time.Second
	// maxReplies bounds what one command may draw, stale replies included.
	maxReplies = 1024
)

const (
	cmdRead byte = iota
	cmdWrite
	cmdSearch
	cmdAlarmSearch
	cmdTouch // writes bytes and returns what the line showed
	cmdReset
)

var native = binary.NativeEndian

type command struct {
	code byte
	data []byte
}

// reply is the kernel's data or status for one command.
type reply struct {
	command
	seq    uint32
	isData bool
	status byte
}

func encode(seq, master uint32, commands []command) []byte {
	const headers = netlinkSize + connectorSize + messageSize
	p := make([]byte, headers)
	for _, c := range commands {
		p = append(native.AppendUint16(append(p, c.code, 0), uint16(len(c.data))), c.data...)
	}
	connector, message := p[netlinkSize:], p[netlinkSize+connectorSize:]
	native.PutUint32(p, uint32(len(p)))
	native.PutUint16(p[4:], netlinkDone)
	native.PutUint32(p[8:], seq)
	native.PutUint32(connector, connectorIndex)
	native.PutUint32(connector[4:], connectorW1)
	native.PutUint32(connector[8:], seq)
	native.PutUint16(connector[16:], uint16(len(message)))
	message[0] = messageToMaster
	native.PutUint16(message[2:], uint16(len(p)-headers))
	native.PutUint32(message[4:], master)
	return append(p, make([]byte, -len(p)&3)...)
}

// decode reads a datagram, which holds one reply since bundling is not asked for.
func decode(p []byte) (r reply, ok bool) {
	if len(p) < netlinkSize+connectorSize+messageSize || native.Uint16(p[4:]) != netlinkDone {
		return r, false
	}
	connector, message := p[netlinkSize:], p[netlinkSize+connectorSize:]
	if native.Uint32(connector) != connectorIndex || message[0] != messageToMaster {
		return r, false
	}
	r.seq, r.status = native.Uint32(connector[8:]), message[1]
	r.isData = native.Uint32(connector[12:]) != 0 // a status repeats the request's ack
	body := message[messageSize:]
	if native.Uint16(message[2:]) == 0 { // the whole message was refused
		return r, r.status != 0
	}
	if len(body) < commandSize || int(native.Uint16(body[2:])) > len(body)-commandSize {
		return r, false
	}
	r.command = command{body[0], body[commandSize:][:native.Uint16(body[2:])]}
	return r, true
}

// exchange runs the commands as one message and returns all that they read.
func (d *Dev) exchange(commands ...command) ([]byte, error) {
	if d.closed {
		return nil, fault.Hardwaref("%s is closed; open it again", d)
	}
	d.seq = d.seq%(1<<31) + 1 // data carries seq+1, which must not wrap to 0
	if err := d.socket.Send(encode(d.seq, d.master, commands)); err != nil {
		return nil, d.socketError(err)
	}
	var all []byte
	var failure error
	for _, c := range commands {
		data, status, err := d.await(c.code)
		switch {
		case err != nil:
			return nil, err
		case failure != nil: // the kernel carries on, so wait until the bus is free
		case status == statusNoPresence && c.code == cmdReset:
			failure = buserr.NoDevices(d.String())
		case status != 0:
			failure = fault.Hardwaref("%s: the kernel refused a command (status %d); look for the cause with \"sudo dmesg\"", d, status)
		case (c.code == cmdRead || c.code == cmdTouch) && len(data) != len(c.data):
			failure = d.outOfStep()
		}
		all = append(all, data...)
	}
	if failure != nil {
		return nil, failure
	}
	return all, nil
}

// await collects a command's data up to its status. It passes over late replies
// to earlier messages.
func (d *Dev) await(code byte) (data []byte, status byte, err error) {
	for range maxReplies {
		n, err := d.socket.Receive(d.buffer[:], replyTimeout)
		if err != nil {
			return nil, 0, d.socketError(err)
		}
		switch r, ok := decode(d.buffer[:n]); {
		case n == netlinkSize+connectorSize: // the kernel flushed an empty reply buffer
		case !ok:
			return nil, 0, d.outOfStep()
		case r.seq != d.seq:
		case r.status == statusNoMaster:
			return nil, 0, fault.Hardwaref("%s: the kernel master is gone; plug the adapter in again, "+
				"and run \"gaugebench scan\" for its new number", d)
		case r.code != code:
			return nil, 0, d.outOfStep()
		case r.isData:
			data = append(data, r.data...)
		default:
			return data, r.status, nil
		}
	}
	return nil, 0, d.outOfStep()
}

func (d *Dev) outOfStep() error {
	return buserr.Retryable(fault.Hardwaref("%s: the kernel's reply does not fit the request; repeat the command", d))
}

func (d *Dev) socketError(err error) error {
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fault.Hardwaref("%s: the kernel did not answer in %v; plug the adapter in again or restart, "+
			"and check that the kernel has CONFIG_W1_CON", d, replyTimeout)
	case errors.Is(err, syscall.ENOBUFS): // replies were dropped
		return d.outOfStep()
	}
	return fault.Hardwaref("%s: cannot talk to the kernel: %w; run gaugebench outside any container", d, err)
}
