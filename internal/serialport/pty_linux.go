package serialport

import (
	"errors"
	"os"
	"sync"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/gaugebench/gaugebench/internal/fault"
)

func servePTY(peer Peer) (*PTY, error) {
	master, slave, err := openPTY()
	if err != nil {
		return nil, fault.Hardwaref("cannot make a pseudo-terminal: %w; check that /dev/pts is mounted", err)
	}
	var relaying sync.WaitGroup
	relaying.Go(func() { relay(master, int(slave.Fd()), peer) })
	// The slave stays open between clients, or reading the master would fail.
	return &PTY{name: slave.Name(), stop: sync.OnceValue(func() error {
		err := master.Close()
		relaying.Wait()
		return errors.Join(err, slave.Close())
	})}, nil
}

// openPTY returns a raw terminal whose master can be closed during a read.
func openPTY() (master, slave *os.File, err error) {
	blocking, slave, err := pty.Open()
	if err != nil {
		return nil, nil, err
	}
	defer blocking.Close()
	// A fresh terminal would echo the peer's replies back to it.
	_, err = term.MakeRaw(int(slave.Fd()))
	fd := int(blocking.Fd())
	if err == nil {
		err = unix.SetNonblock(fd, true)
	}
	if err == nil {
		fd, err = unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
	}
	if err != nil {
		return nil, nil, errors.Join(err, slave.Close())
	}
	return os.NewFile(uintptr(fd), blocking.Name()), slave, nil
}

// relay passes bytes between the terminal and the peer until it is closed.
func relay(master *os.File, slaveFD int, peer Peer) {
	var replies []byte
	buf := make([]byte, 4096)
	for {
		n, err := master.Read(buf)
		if err != nil {
			return
		}
		settings, err := unix.IoctlGetTermios(slaveFD, unix.TCGETS2)
		if err != nil {
			return
		}
		replies = replies[:0]
		for _, b := range buf[:n] {
			reply, _ := peer.Receive(b, int(settings.Ospeed))
			replies = append(replies, reply...)
		}
		if _, err := master.Write(replies); err != nil {
			return
		}
	}
}
