// Package link carries bytes to and from a lab instrument: over TCP, a serial
// port, Linux USBTMC, or memory to an emulator. No call on a link can hang.
package link

import (
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/trace"
)

// Link is an open connection. It serves one caller at a time.
type Link interface {
	// String is the address, safe to print.
	String() string
	Write(p []byte) error
	// Read returns as soon as there are any bytes, or ErrTimeout.
	Read(p []byte, timeout time.Duration) (int, error)
	// Discard drops what has arrived unasked.
	Discard() error
	Close() error
}

// ErrTimeout is a read that ran out of time. The link is still usable.
var ErrTimeout = serialport.ErrTimeout

// Serial holds the settings that matter only on a serial port.
type Serial struct {
	Baud        int // 0 is 9600
	TwoStopBits bool
}

// Open connects to tcp:HOST:PORT, serial:PORT, usbtmc:DEVICE, or an address from Publish.
func Open(address string, settings Serial) (Link, error) {
	kind, where, err := parseAddress(address)
	if err != nil {
		return nil, err
	}
	switch kind {
	case "tcp":
		return openTCP(where)
	case "serial":
		return openSerial(where, settings)
	case "usbtmc":
		return openUSBTMC(where)
	}
	return openMemory(address)
}

// parseAddress refuses an address that leaves anything to a default: to the
// network, no host means this computer.
func parseAddress(address string) (kind, where string, err error) {
	kind, where, _ = strings.Cut(address, ":")
	whole := where != "" && slices.Contains([]string{"serial", "usbtmc", memoryKind}, kind)
	if kind == "tcp" {
		host, port, splitErr := net.SplitHostPort(where)
		number, portErr := strconv.ParseUint(port, 10, 16)
		whole = splitErr == nil && portErr == nil && host != "" && number > 0
	}
	if !whole {
		return "", "", fault.Inputf("%.80q is not an instrument's address; write tcp:HOST:PORT, serial:PORT or usbtmc:DEVICE", address)
	}
	return kind, where, nil
}

// Traced returns l with its traffic recorded, if there is a recorder.
func Traced(l Link, r *trace.Recorder) Link {
	if r == nil {
		return l
	}
	return traced{l, r}
}

type traced struct {
	Link
	r *trace.Recorder
}

func (t traced) Write(p []byte) error {
	err := t.Link.Write(p)
	t.r.Record(t.String(), "write", p, nil, trace.Readable(p), err)
	return err
}

func (t traced) Read(p []byte, timeout time.Duration) (int, error) {
	n, err := t.Link.Read(p, timeout)
	t.r.Record(t.String(), "read", nil, p[:n], trace.Readable(p[:n]), err)
	return n, err
}
