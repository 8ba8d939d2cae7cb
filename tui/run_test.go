package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/ds2780"
)

func TestTheRunScreenFitsAndShowsTheReadings(t *testing.T) {
	model := newWatchModel(WatchOptions{Simulated: true}, nil)
	events := model.events
	events.put(bench.StepStarted{Number: 2, Of: 3, Text: "Discharge \x1b[2J"})
	for i := range 2000 {
		reading := ds2780.Reading{Voltage: 4*physic.Volt - physic.ElectricPotential(i)*100*physic.MicroVolt, RARC: 57}
		events.put(bench.Sample{Elapsed: time.Duration(i) * time.Second, Gauge: &reading, TimeLeft: 90 * time.Minute, ModelTimeLeft: 80 * time.Minute})
	}
	screen, _ := model.Update(frameMsg{})
	for _, size := range []tea.WindowSizeMsg{{Width: 80, Height: 24}, {Width: 132, Height: 43}} {
		screen, _ = screen.Update(size)
		view := screen.View()
		if width, height := lipgloss.Size(view); width > size.Width || height != size.Height || strings.Contains(view, "\x1b[2J") {
			t.Errorf("at %v the view is %d×%d:\n%s", size, width, height, view)
		}
		for _, want := range []string{"SIMULATED", "Step 2 of 3", "3.800 V", "57 %", "1 h 30 min", "by the model", "1 h 20 min"} {
			if !strings.Contains(view, want) {
				t.Errorf("no %q in\n%s", want, view)
			}
		}
	}
}

func TestCtrlCStopsTheWork(t *testing.T) {
	_, err := Watch(t.Context(), WatchOptions{In: strings.NewReader("\x03"), Out: io.Discard}, func(ctx context.Context, _ func(bench.Event)) (bench.Result, error) {
		<-ctx.Done()
		return bench.Result{}, ctx.Err()
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func ExampleWatch() {
	// Leave In and Out nil for the terminal, and call bench.Run with emit as the job's OnEvent.
	opts := WatchOptions{Title: "capacity check", In: strings.NewReader(""), Out: io.Discard}
	result, err := Watch(context.Background(), opts, func(_ context.Context, emit func(bench.Event)) (bench.Result, error) {
		emit(bench.StepStarted{Number: 1, Of: 1, Text: "Rest for 10 s"})
		return bench.Result{Outcome: bench.Done}, nil
	})
	fmt.Println(result.Outcome, err)
	// Output: done <nil>
}
