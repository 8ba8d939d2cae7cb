package w1

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// dialKernel joins no group, so only replies to its own requests arrive.
func dialKernel() (Socket, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, unix.NETLINK_CONNECTOR)
	if err != nil {
		return nil, err
	}
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return fileSocket{os.NewFile(uintptr(fd), "netlink")}, nil
}

// fileSocket is a datagram socket that does not block, and so has deadlines.
type fileSocket struct{ *os.File }

func (s fileSocket) Send(datagram []byte) error {
	if err := s.SetWriteDeadline(time.Now().Add(replyTimeout)); err != nil {
		return err
	}
	_, err := s.Write(datagram)
	return err
}

func (s fileSocket) Receive(p []byte, timeout time.Duration) (int, error) {
	if err := s.SetReadDeadline(time.Now().Add(timeout)); err != nil {
		return 0, err
	}
	return s.Read(p)
}
