package station

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

// wiredBench is a load and a supply on loopback ports, with no 1-Wire bus.
type wiredBench struct {
	*rig.Rig
	t       *testing.T
	req     Request
	outputs instruments.Station
	// While garbled, the load obeys nothing and answers nonsense.
	garbled atomic.Bool
}

func newWiredBench(t *testing.T) *wiredBench {
	b := &wiredBench{t: t, Rig: rig.New(clock.Real{}, rig.PackSpec{Model: rigtest.Cell(t).Model, GaugeOnly: true})}
	b.req = Request{DataDir: filepath.Join(t.TempDir(), "packs [2]"), Roles: Load | Source} // not a pattern
	serve := func(driver string, garbled *atomic.Bool) *instruments.Config {
		peer, err := b.Peer(driver)
		rigtest.Must(t, err)
		server, err := link.Serve(func(p []byte) []link.Reply {
			if garbled.Load() {
				return []link.Reply{{Data: []byte("?\nSiglent Technologies,SDL1020X,SIMULATED,1.1.1.23R4\n?\n")}}
			}
			return peer(p)
		})
		rigtest.Must(t, err)
		t.Cleanup(func() { _ = server.Close() })
		return &instruments.Config{Driver: driver, Address: server.Address()}
	}
	b.outputs = instruments.Station{Load: serve("siglent-sdl1000x", &b.garbled), Source: serve("rigol-dp800", new(atomic.Bool))}
	return b
}

// discharging opens the station as if it were real, and switches its load on.
func (b *wiredBench) discharging() *Station {
	s := &Station{}
	var err error
	s.Instruments, err = instruments.Open(b.t.Context(), b.outputs, b.req.options())
	rigtest.Must(b.t, err)
	rigtest.Must(b.t, s.mark(b.req, b.outputs))
	rigtest.Must(b.t, s.Instruments.Load.Sink(b.t.Context(), instruments.Demand{Current: 50 * physic.MilliAmpere, Cutoff: 3 * physic.Volt}))
	return s
}

// kill leaves what a killed program does.
func (b *wiredBench) kill(s *Station) {
	rigtest.Must(b.t, s.Instruments.Close())
	rigtest.Must(b.t, s.marker.lock.Unlock())
}

func (b *wiredBench) requireRecovery(ctx context.Context, want string, stillOn bool) {
	b.t.Helper()
	warnings := strings.Join(Recover(ctx, b.req), "\n")
	if on := b.Truth().OutputOn; !strings.Contains(warnings, want) || (want == "") != (warnings == "") || on != stillOn {
		b.t.Fatalf("on: %t after %q; want %t after %q", on, warnings, stillOn, want)
	}
}

func TestCloseSwitchesOffWhatWasLeftOn(t *testing.T) {
	b := newWiredBench(t)
	s := b.discharging()
	b.requireRecovery(t.Context(), "", true) // its owner lives
	rigtest.Must(t, s.Close())
	b.requireRecovery(t.Context(), "", false)
}

func TestRecoveryOutlastsAnInterrupt(t *testing.T) {
	b := newWiredBench(t)
	b.kill(b.discharging())
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	b.requireRecovery(interrupted, "They are off now", false)
	if _, err := os.Stat(markersIn(b.req.DataDir)); err == nil {
		t.Error("the marker is still there")
	}
}

func TestAnUnconfirmedOutputIsTriedUntilItAnswers(t *testing.T) {
	b := newWiredBench(t)
	s := b.discharging()
	b.garbled.Store(true)
	if err := s.Close(); fault.KindOf(err) != fault.Safety {
		t.Fatalf("closing gave %v", err)
	}
	b.requireRecovery(t.Context(), "MAY STILL BE ON", true)
	b.garbled.Store(false)
	b.req.ReadOnly = true
	b.requireRecovery(t.Context(), "could not confirm", true)
	b.req.ReadOnly = false
	b.requireRecovery(t.Context(), "They are off now", false)
	b.requireRecovery(t.Context(), "", false)
}

func TestRecoverySparesTheOutputsOfALivingRun(t *testing.T) {
	b := newWiredBench(t)
	b.kill(b.discharging())
	s := b.discharging()
	b.requireRecovery(t.Context(), "Another gaugebench", true)
	rigtest.Must(t, s.Close())
	b.requireRecovery(t.Context(), "", false)
}

func TestOnlyAScriptIsOfferedForResuming(t *testing.T) {
	b := newWiredBench(t)
	for steered, want := range map[bool]string{false: "carries it on. They are off", true: "is folder. They are off"} {
		s := b.discharging()
		s.running("folder", steered)
		b.kill(s)
		b.requireRecovery(t.Context(), want, false)
	}
}
