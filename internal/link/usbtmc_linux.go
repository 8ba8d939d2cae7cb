package link

import (
	"errors"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

const (
	// USBTMC_IOCTL_SET_TIMEOUT is _IOW(91, 10, __u32), in ms. No part of it has
	// the size of a pointer, so it is the same on x86 and ARM, of 32 or 64 bits.
	ioctlSetTimeout = 0x40045b0a
	leastTimeout    = 100 * time.Millisecond
)

// usbtmc keeps to plain blocking calls, which the kernel's own timeout bounds.
// It never sends a device clear, which hangs some instruments.
type usbtmc struct {
	path string
	fd   int
}

func openUSBTMC(path string) (Link, error) {
	u := &usbtmc{path: text.Line(path)}
	var err error
	switch u.fd, err = unix.Open(path, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NOCTTY, 0); {
	case errors.Is(err, unix.EACCES):
		return nil, fault.Hardwaref("no permission to open %v; install gaugebench's udev rules and join the group dialout", u)
	case err != nil:
		return nil, fault.Hardwaref("cannot open %v: %w; plug the instrument in, and look for /dev/usbtmc0 or the like", u, err)
	}
	// This also keeps commands out of anything that is not an instrument.
	if err := u.setTimeout(2 * time.Second); err != nil {
		return nil, errors.Join(fault.Hardwaref("%v is not a USBTMC instrument, or the kernel is older than 4.19; check the name", u), u.Close())
	}
	if unix.Flock(u.fd, unix.LOCK_EX|unix.LOCK_NB) != nil {
		return nil, errors.Join(fault.Hardwaref("%v is in use by another gaugebench; wait for it to end", u), u.Close())
	}
	return u, nil
}

func (u *usbtmc) setTimeout(d time.Duration) error {
	return unix.IoctlSetPointerInt(u.fd, ioctlSetTimeout, int(max(d, leastTimeout).Milliseconds()))
}

func (u *usbtmc) String() string { return "usbtmc:" + u.path }

// Discard has nothing to do, since such an instrument sends only when asked.
func (u *usbtmc) Discard() error { return nil }

func (u *usbtmc) Write(p []byte) error {
	_ = u.setTimeout(2 * time.Second) // it worked at the opening; if the device is gone the write says so
	_, err := unix.Write(u.fd, p)
	return u.explain(err)
}

func (u *usbtmc) Read(p []byte, timeout time.Duration) (int, error) {
	_ = u.setTimeout(timeout)
	n, err := unix.Read(u.fd, p)
	if errors.Is(err, unix.ETIMEDOUT) || errors.Is(err, unix.EINTR) || err == nil && n == 0 {
		return 0, ErrTimeout
	}
	// A read is a whole message, and some instruments leave out its line end.
	if err == nil && n < len(p) && p[n-1] != '\n' {
		p[n] = '\n'
		n++
	}
	return max(n, 0), u.explain(err)
}

func (u *usbtmc) explain(err error) error {
	if err == nil {
		return nil
	}
	return fault.Hardwaref("%v failed: %w; check the instrument and its USB cable", u, err)
}

func (u *usbtmc) Close() error {
	fd := u.fd
	if u.fd = -1; fd < 0 {
		return nil
	}
	return unix.Close(fd)
}
