//go:build unix

package station

import (
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// refuseSuspension makes Ctrl+Z do nothing, since a suspended program would
// leave its outputs on with nobody watching the pack.
func refuseSuspension() (allow func()) {
	unheard := make(chan os.Signal, 1)
	signal.Notify(unheard, syscall.SIGTSTP)
	return func() { signal.Stop(unheard) }
}

func hasNoReader(f *os.File) bool {
	polled := []unix.PollFd{{Fd: int32(f.Fd()), Events: unix.POLLOUT}}
	_, _ = unix.Poll(polled, 0) // if it fails, the next write brings the signal again
	return polled[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0
}
