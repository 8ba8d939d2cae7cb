package hostlock

import (
	"errors"
	"io"
	"net"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gaugebench/gaugebench/internal/hostscan"
)

// take binds a name in the abstract socket namespace. Unlike a lock file it has
// no owner or mode to shut out the next user, and nobody can delete it. It is
// shared by one network namespace, so a container with its own does not see it.
func take(name string) (io.Closer, error) {
	listener, err := net.Listen("unix", "@"+name)
	if errors.Is(err, unix.EADDRINUSE) {
		return nil, errHeld
	}
	if err != nil {
		return nil, err
	}
	go func() { // empties the queue of those who ask for the holder
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			_ = conn.Close()
		}
	}()
	return listener, nil
}

// holder asks the kernel who listens, which works even if that process is stopped.
func holder(name string) string {
	conn, err := net.DialTimeout("unix", "@"+name, time.Second)
	if err != nil {
		return unknownHolder
	}
	defer conn.Close()
	raw, err := conn.(*net.UnixConn).SyscallConn()
	if err != nil {
		return unknownHolder
	}
	who := unknownHolder
	_ = raw.Control(func(fd uintptr) {
		if peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED); err == nil && peer.Pid > 0 {
			who = hostscan.Process(int(peer.Pid))
		}
	})
	return who
}
