package station

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilSignal returns a context that ends at a signal to quit, or when nobody
// reads the program's output any more. The program lives on, to switch off.
func UntilSignal() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	quit, pipe := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(quit, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	signal.Notify(pipe, syscall.SIGPIPE)
	go func() {
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-quit:
				cancel()
			case <-pipe:
				// It also comes for a broken connection, and for a program that left its input unread.
				if hasNoReader(os.Stdout) || hasNoReader(os.Stderr) {
					cancel()
				}
			}
		}
	}()
	return ctx, func() {
		cancel()
		signal.Stop(quit)
		signal.Stop(pipe)
	}
}
