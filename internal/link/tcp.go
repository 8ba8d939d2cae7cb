package link

import (
	"errors"
	"net"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

const tcpPatience = 2 * time.Second

// tcp dials again after a broken connection, so that an output can still be
// switched off once a cable is back in.
type tcp struct {
	address string
	conn    net.Conn // nil while broken
	closed  bool
}

func openTCP(address string) (Link, error) {
	t := &tcp{address: address}
	if err := t.connect(); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *tcp) String() string { return "tcp:" + text.Line(t.address) }

func (t *tcp) connect() error {
	if t.closed {
		return fault.Hardwaref("%v is closed", t)
	}
	if t.conn != nil {
		return nil
	}
	conn, err := net.DialTimeout("tcp", t.address, tcpPatience)
	if err != nil {
		return fault.Hardwaref("cannot connect to %v: %w; check that the instrument is on, its address and port, and that no other program is connected to it", t, cause(err))
	}
	t.conn = conn
	return nil
}

func cause(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}

func (t *tcp) broken(err error) error {
	_ = t.conn.Close() // err says more
	t.conn = nil
	return fault.Hardwaref("the connection to %v broke: %w; check the instrument and its network cable", t, cause(err))
}

func (t *tcp) Write(p []byte) error {
	if err := t.connect(); err != nil {
		return err
	}
	_ = t.conn.SetWriteDeadline(time.Now().Add(tcpPatience)) // fails only as the write will
	if _, err := t.conn.Write(p); err != nil {
		return t.broken(err)
	}
	return nil
}

func (t *tcp) Read(p []byte, timeout time.Duration) (int, error) {
	if t.conn == nil {
		return 0, fault.Hardwaref("%v is not connected; check the instrument and its network cable", t)
	}
	_ = t.conn.SetReadDeadline(time.Now().Add(timeout)) // fails only as the read will
	n, err := t.conn.Read(p)
	switch {
	case n > 0:
		return n, nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return 0, ErrTimeout
	}
	return 0, t.broken(err)
}

// Discard also finds a connection that the instrument has dropped, which the
// next write then makes again.
func (t *tcp) Discard() error {
	const mostReads = 16
	var scrap [512]byte
	for range mostReads {
		if _, err := t.Read(scrap[:], 200*time.Microsecond); err != nil {
			break
		}
	}
	return nil //nolint:nilerr // silence is the aim, and the next write mends a break
}

func (t *tcp) Close() error {
	conn := t.conn
	if t.conn, t.closed = nil, true; conn == nil {
		return nil
	}
	return conn.Close()
}
