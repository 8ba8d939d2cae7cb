package probe_test

import (
	"math"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/probe"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func TestAPulledPackIsAGapInItsLog(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{})
	w := probe.Watcher{Probe: probe.Probe{Bus: b.Bus, Clock: b.Clock}}
	log := probe.Logger{Parent: t.TempDir(), Simulated: true}
	var folders []string
	for i, step := range []struct {
		before     func()
		came, went int
	}{{func() {}, 2, 0}, {b.Pull, 0, 2}, {func() {}, 0, 0}, {b.Seat, 2, 0}} {
		step.before()
		s, err := w.Look()
		if err != nil || len(s.Came) != step.came || len(s.Went) != step.went {
			t.Fatalf("look %d: %+v, %v", i, s, err)
		}
		made, err := log.Add(s)
		rigtest.Must(t, err)
		folders = append(folders, made...)
	}
	rigtest.Must(t, log.Close())
	run, err := runlog.Open(folders[0])
	rigtest.Must(t, err)
	var volts []float64
	rigtest.Must(t, run.Samples(func(s runlog.Sample) { volts = append(volts, s.Volts) }))
	if len(folders) != 2 || len(volts) != 3 || volts[0] < 4 || !math.IsNaN(volts[1]) || volts[2] < 4 {
		t.Errorf("%d folders; the gauge's has %v", len(folders), volts)
	}
}

func TestALastingFaultEndsTheWatch(t *testing.T) {
	for _, defect := range []wiresim.Fault{wiresim.Short, wiresim.StuckZeros, wiresim.StuckOnes} {
		b := rigtest.New(t, rig.PackSpec{})
		b.Line.SetFault(defect)
		w, began := probe.Watcher{Probe: probe.Probe{Bus: b.Bus, Clock: b.Clock}}, b.Clock.Now()
		for _, err := w.Look(); err == nil; _, err = w.Look() {
			if clock.Pause(b.Clock, time.Second); b.Clock.Now().Sub(began) > 8*time.Second {
				t.Fatalf("fault %d went unreported", defect)
			}
		}
	}
}

type listener struct{ heard int }

func (*listener) Reset()             {}
func (*listener) Send() (byte, bool) { return 0, false }
func (l *listener) Receive(byte)     { l.heard++ }

func TestAnUnknownFamilyIsLeftAlone(t *testing.T) {
	b, stranger, rom := rigtest.New(t, rig.PackSpec{}), &listener{}, wiresim.ROM(0x7E, 1)
	b.Line.Attach(rom, stranger)
	w := probe.Watcher{Probe: probe.Probe{Bus: b.Bus, Clock: b.Clock}}
	s, err := w.Look()
	if remark := w.Remark(rom); err != nil || len(s.Devices) != 3 || s.Devices[2].JSON()["chip"] != "unknown family 7E" || remark == "" || stranger.heard > 0 {
		t.Errorf("got %v, %v; it heard %d bytes", s.Devices, err, stranger.heard)
	}
}
