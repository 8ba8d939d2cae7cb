// Package desk gives an interactive user one bench: it runs one job at a time,
// each on a goroutine of its own and with the station open only for its length.
package desk

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
)

// Job is something to do on the bench.
type Job struct {
	station.Request
	// Work gets the open station. It must switch its outputs off and return soon after ctx ends.
	Work func(ctx context.Context, s *station.Station) error
	// Alone takes the place of Work, for a job that opens buses and instruments by itself.
	Alone func(ctx context.Context) error
	// Warn hears of an earlier program that died with its outputs on.
	Warn func(text string)
	// Done is called last, when the station is closed again.
	Done func(error)
}

// Desk runs jobs. The zero value is ready for use.
type Desk struct {
	mu     sync.Mutex
	cancel context.CancelFunc
	ended  chan struct{}
}

// Start stops the job under way, and runs this one when that has ended. It does not wait.
func (d *Desk) Start(ctx context.Context, job Job) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.cancel != nil {
		d.cancel()
	}
	before, ended := d.ended, make(chan struct{})
	ctx, d.cancel = context.WithCancel(ctx)
	d.ended = ended
	go func() {
		defer close(ended)
		if before != nil {
			<-before
		}
		job.Done(job.run(ctx))
	}()
}

// Stop asks the job under way to end. The channel is closed when it has.
func (d *Desk) Stop() <-chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.cancel == nil {
		d.ended = make(chan struct{})
		close(d.ended)
	} else {
		d.cancel()
	}
	return d.ended
}

func (j Job) run(ctx context.Context) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fault.Hardwaref("gaugebench itself failed: %v; please report this with the following\n%s", p, debug.Stack())
		}
	}()
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, warning := range station.Recover(ctx, j.Request) {
		j.Warn(warning)
	}
	if j.Alone != nil {
		return j.Alone(ctx)
	}
	s, err := station.Open(ctx, j.Request)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	return j.Work(ctx, s)
}

// SwitchOff switches a station's load and source off, and confirms it. It needs
// no bus, and goes on to the source if the load cannot be reached.
func SwitchOff(ctx context.Context, req station.Request) error {
	if err := station.SwitchOff(context.WithoutCancel(ctx), req); err != nil {
		return fault.As(fault.Safety, fmt.Errorf("THE OUTPUTS MAY STILL BE ON. DISCONNECT THE PACK: %w", err))
	}
	return nil
}
