package tui

import (
	"cmp"
	"context"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/exp/golden"
	"github.com/charmbracelet/x/exp/teatest"
)

// sizes are those at which every screen has a golden view.
var sizes = map[string][2]int{"80x24": {80, 24}, "120x40": {120, 40}}

func testSession(t *testing.T, config Config) *session {
	t.Helper()
	config.DataDir, config.Out = cmp.Or(config.DataDir, t.TempDir()), cmp.Or[io.Writer](config.Out, io.Discard)
	ctx, cancel := context.WithCancel(t.Context())
	s, err := newSession(ctx, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { cancel(); <-s.desk.Stop() })
	return s
}

// requireGolden compares a screen, in its frame, with the golden views. "go test ./tui -update" writes them.
func requireGolden(t *testing.T, s *session, shown screen) {
	t.Helper()
	for name, size := range sizes {
		t.Run(name, func(t *testing.T) {
			m := newShell(s, []screen{shown})
			m.width, m.height = size[0], size[1]
			golden.RequireEqual(t, []byte(ansi.Strip(m.draw())+"\n"))
		})
	}
}

// driver is a user at the whole UI.
type driver struct {
	t *testing.T
	*teatest.TestModel
	config Config
	screen atomic.Pointer[string]
}

// watched keeps the last view, since the output has only what changed.
type watched struct {
	*shell
	d *driver
}

func (w watched) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	_, cmd := w.shell.Update(msg)
	w.d.screen.Store(new(ansi.Strip(w.drawn)))
	return w, cmd
}

func drive(t *testing.T, config Config) *driver {
	t.Helper()
	s := testSession(t, config)
	return driveScreens(t, s, screens(s))
}

func driveScreens(t *testing.T, s *session, all []screen) *driver {
	t.Helper()
	d := &driver{t: t, config: s.Config}
	d.screen.Store(new(""))
	d.TestModel = teatest.NewTestModel(t, watched{newShell(s, all), d}, teatest.WithInitialTermSize(80, 24))
	t.Cleanup(func() {
		_ = d.Quit() // it has no error to give
		d.WaitFinished(t)
	})
	return d
}

// press sends keys by their names, such as "enter" or "f12". Anything else is typed.
func (d *driver) press(keys ...string) *driver {
	named := map[string]tea.KeyType{}
	for k := tea.KeyF20; k <= tea.KeyBackspace; k++ {
		named[k.String()] = k
	}
	for _, key := range keys {
		if k, ok := named[key]; ok && key != " " {
			d.Send(tea.KeyMsg{Type: k})
		} else {
			d.Send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(key)})
		}
	}
	return d
}

// sees waits until the screen holds every text, however its lines are broken.
func (d *driver) sees(texts ...string) *driver {
	d.t.Helper()
	const patience = 45 * time.Second
	for _, want := range texts {
		for began := time.Now(); !strings.Contains(strings.Join(strings.Fields(*d.screen.Load()), " "), want); time.Sleep(5 * time.Millisecond) {
			if time.Since(began) > patience {
				d.t.Fatalf("no %q on the screen:\n%s", want, *d.screen.Load())
			}
		}
	}
	return d
}
