//go:build unix

package station

import (
	"os"
	"os/signal"
	"syscall"
)

// refuseSuspension makes Ctrl+Z do nothing, since a suspended program would
// leave its outputs on with nobody watching the pack.
func refuseSuspension() (allow func()) {
	unheard := make(chan os.Signal, 1)
	signal.Notify(unheard, syscall.SIGTSTP)
	return func() { signal.Stop(unheard) }
}
