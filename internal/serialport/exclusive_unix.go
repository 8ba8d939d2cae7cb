//go:build unix

package serialport

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"syscall"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"github.com/gaugebench/gaugebench/internal/hostscan"
)

// lockedPort is a port and the descriptor that holds its lock.
type lockedPort struct {
	serial.Port
	lock int
}

// Close unlocks outright, since a child between fork and exec shares the lock.
func (p lockedPort) Close() error {
	err := p.Port.Close()
	_ = unix.Flock(p.lock, unix.LOCK_UN)
	return errors.Join(err, unix.Close(p.lock))
}

// openExclusive locks the device itself before any setting is changed. That
// lock binds root, unlike the library's TIOCEXCL, and dies with its owner.
func openExclusive(name string, mode *serial.Mode) (serial.Port, error) {
	lock, err := lockDevice(name)
	if errors.Is(err, unix.EBUSY) || errors.Is(err, unix.EWOULDBLOCK) {
		if pid := lockHolder(name); pid > 0 {
			return nil, heldBy(hostscan.Process(pid))
		}
		return nil, unix.EBUSY
	}
	if err != nil {
		return nil, err
	}
	port, err := openUninherited(name, mode)
	if err != nil {
		return nil, errors.Join(err, unix.Close(lock))
	}
	// A pseudo-terminal lives as long as its server, and so would the TIOCEXCL
	// of a user that was killed.
	if target, _ := filepath.EvalSymlinks(name); strings.HasPrefix(target, "/dev/pts/") {
		_ = unix.IoctlSetInt(lock, unix.TIOCNXCL, 0)
	}
	return lockedPort{port, lock}, nil
}

func lockDevice(name string) (fd int, err error) {
	fd, err = unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	// Where a device cannot be locked at all, TIOCEXCL has to do.
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return 0, errors.Join(err, unix.Close(fd))
	}
	return fd, nil
}

// openUninherited keeps the library's descriptor from child processes, which
// would hold the port busy after this one ends. The library does not offer it;
// a test notices if the field goes.
func openUninherited(name string, mode *serial.Mode) (serial.Port, error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	port, err := serial.Open(name, mode)
	if err != nil {
		return nil, err
	}
	if handle := reflect.Indirect(reflect.ValueOf(port)).FieldByName("handle"); handle.CanInt() {
		unix.CloseOnExec(int(handle.Int()))
	}
	return port, nil
}

// lockHolder finds the process in Linux's list of locks, or returns 0.
func lockHolder(name string) (pid int) {
	var stat unix.Stat_t
	locks, err := os.ReadFile("/proc/locks")
	if err != nil || unix.Stat(name, &stat) != nil {
		return 0
	}
	device := uint64(stat.Dev) //nolint:unconvert // its type varies by system
	file := fmt.Sprintf("%02x:%02x:%d", unix.Major(device), unix.Minor(device), stat.Ino)
	for line := range strings.Lines(string(locks)) {
		// 1: FLOCK ADVISORY WRITE 812 00:05:431 0 EOF
		if words := strings.Fields(line); len(words) > 5 && words[1] == "FLOCK" && words[5] == file {
			pid, _ = strconv.Atoi(words[4])
		}
	}
	return pid
}
