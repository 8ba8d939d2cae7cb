package tui

import (
	"context"
	"fmt"
	"io"
	"os"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/bench"
)

// WatchOptions sets up a screen.
type WatchOptions struct {
	Title     string
	Simulated bool
	// In and Out are the terminal. Nil is the process's own.
	In  io.Reader
	Out io.Writer
}

// Work is a run, with whatever leads up to it. It reports through emit, and
// must switch its outputs off and return soon after ctx ends.
type Work func(ctx context.Context, emit func(bench.Event)) (bench.Result, error)

// Watch shows work live, and returns what work returns. It needs no key to
// end, so that a shell script can go on: the last screen and the report stay
// in the terminal. If the terminal fails, the work is stopped.
func Watch(ctx context.Context, opts WatchOptions, work Work) (bench.Result, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if opts.Out == nil {
		opts.Out = os.Stdout
	}
	model := newWatchModel(opts, stop)
	program := tea.NewProgram(model, programOptions(opts.In, opts.Out)...)
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		defer stop()
		_, _ = program.Run() // the work's outcome matters more than the screen's
	}()
	result, err := func() (bench.Result, error) {
		// Deferred, so that the terminal is restored even if work panics.
		defer func() { program.Quit(); <-closed }()
		return work(ctx, model.events.put)
	}()
	model.catchUp()
	fmt.Fprint(opts.Out, model.farewell(result))
	return result, err
}
