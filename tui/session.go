package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/desk"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/profiles"
)

// session is what the screens share. Only post and ask may be called from a
// job; everything else belongs to the UI's goroutine.
type session struct {
	Config
	ctx       context.Context
	cell      *profiles.Cell // nil until one is chosen
	simulated bool

	desk  desk.Desk
	posts mailbox[func()]
	busy  *job // the one under way, unless it is in the background

	question *question
	awaited  *question     // the one that a job waits on
	left     chan struct{} // closed when nobody is there to answer any more
	notice   notice
	unsafe   error   // the last job ended with an output that may be on
	next     *string // the title of a screen to change to
	commands []tea.Cmd
}

// job is work on the bench.
type job struct {
	// name completes "Stop ...?", as in "the calibration".
	name string
	// background work, such as monitoring, gives way to any other, and is stopped without asking.
	background bool
	roles      station.Roles
	device     bool    // the virtual pack needs a device to observe
	speed      float64 // of the virtual rig; zero is no limit
	// Either work gets the open station, or alone opens what it needs.
	work  func(ctx context.Context, s *station.Station) error
	alone func(ctx context.Context) error
	// done runs on the UI's goroutine. If it is nil, an error is shown as a notice.
	done func(error)
}

func newSession(ctx context.Context, config Config) (*session, error) {
	s := &session{Config: config, ctx: ctx, posts: newMailbox[func()](), left: make(chan struct{})}
	if s.DataDir == "" {
		return nil, fault.Inputf("the UI needs a data folder")
	}
	if _, err := os.Stat(s.savedStation()); err == nil && !s.hasBench() {
		s.Station = s.savedStation()
	}
	var err error
	if s.simulated = s.onRig(); s.Cell != "" {
		s.cell, err = profiles.LoadCell(s.Cell)
	} else if s.simulated {
		s.cell, err = station.RigCell(s.DataDir)
	}
	return s, err
}

func (s *session) savedStation() string { return filepath.Join(s.DataDir, "station.toml") }
func (s *session) onRig() bool          { return station.IsSim(s.Station) || station.IsSim(s.Bus) }
func (s *session) hasBench() bool       { return s.Station != "" || s.Bus != "" }

// post has f called on the UI's goroutine, in order. It never blocks.
func (s *session) post(f func()) { s.posts.put(f) }

// run gives Bubble Tea a command, from where none can be returned.
func (s *session) run(cmd tea.Cmd) { s.commands = append(s.commands, cmd) }

// goTo changes to the screen with a title.
func (s *session) goTo(title string) { s.next = &title }

// ring sounds the terminal's bell.
func (s *session) ring() {
	s.run(func() tea.Msg {
		fmt.Fprint(cmp.Or[io.Writer](s.Out, os.Stdout), "\a")
		return nil
	})
}

func (s *session) request() station.Request {
	return station.Request{Bus: s.Bus, Station: s.Station, DataDir: s.DataDir, Trace: s.Trace, Operator: s.ask, Speed: s.Speed}
}

// start begins a job, and reports whether it could: only background work gives way.
func (s *session) start(j job) bool {
	if s.busy != nil {
		if !j.background {
			s.warn("Wait for " + s.busy.name + " to end, or stop it.")
		}
		return false
	}
	if !j.background {
		s.busy = &j
	}
	d := desk.Job{Request: s.request(), Alone: j.alone, Warn: func(text string) { s.post(func() { s.warn(text) }) }}
	d.Roles, d.Device, d.Speed = j.roles, j.device, cmp.Or(s.Speed, j.speed)
	d.Work = func(ctx context.Context, open *station.Station) error {
		simulated := open.Simulated
		s.post(func() { s.simulated = simulated })
		return j.work(ctx, open)
	}
	d.Done = func(err error) { s.post(func() { s.finish(&j, err) }) }
	s.desk.Start(s.ctx, d)
	return true
}

func (s *session) finish(j *job, err error) {
	if s.busy == j {
		s.busy = nil
	}
	if fault.KindOf(err) == fault.Safety {
		s.unsafe = err
		s.fail(err)
	}
	if j.done != nil {
		j.done(err)
	} else if err != nil && !errors.Is(err, context.Canceled) {
		s.fail(err)
	}
}

// stop asks the job under way to end. Its done is called when it has.
func (s *session) stop() { s.desk.Stop() }

// switchOff stops whatever runs, and then has every output confirm that it is off.
func (s *session) switchOff() {
	// A job's question goes when the job is stopped, unless it asks to disconnect a manual load.
	s.question, s.busy = s.awaited, nil
	s.unsafe = nil
	s.say("Switching everything off...")
	req := s.request()
	s.start(job{
		name:  "switching off",
		alone: func(context.Context) error { return desk.SwitchOff(s.ctx, req) },
		done: func(err error) {
			if err == nil && s.unsafe != nil { // such as a load that the station file does not know
				s.warn("The station's instruments are off, but: " + s.unsafe.Error())
			} else if err == nil {
				s.say("Everything is off.")
			}
		},
	})
}

// close waits for the job under way. It returns any safety stop that the user may not have seen.
func (s *session) close() error {
	s.unsafe = nil
	close(s.left)
	<-s.desk.Stop()
	for _, f := range s.posts.take() {
		f()
	}
	return s.unsafe
}
