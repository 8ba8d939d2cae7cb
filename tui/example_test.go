package tui_test

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/tui"
)

func ExampleWatch() {
	// Leave In and Out nil for the terminal.
	screen := tui.WatchOptions{Title: "capacity check", In: strings.NewReader(""), Out: io.Discard}
	result, err := tui.Watch(context.Background(), screen, func(_ context.Context, emit func(bench.Event)) (bench.Result, error) {
		// A real run is bench.Run, with emit as the job's OnEvent.
		emit(bench.StepStarted{Number: 1, Of: 1, Text: "Rest for 10 s"})
		return bench.Result{Outcome: bench.Done}, nil
	})
	fmt.Println(result.Outcome, err)
	// Output: done <nil>
}
