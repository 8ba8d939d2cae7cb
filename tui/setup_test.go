package tui

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/hostscan"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/stationfile"
	"github.com/gaugebench/gaugebench/profiles"
)

func TestSetupView(t *testing.T) {
	s := testSession(t, Config{})
	m := newSetup(s).(*setupScreen)
	m.loaded, m.found.Hosts = true, []hostscan.Host{{Kind: hostscan.Serial, Name: "COM3", Description: "FTDI FT232R", Buses: []string{"ds2480b:COM3", "uart:COM3"}}}
	m.draft = m.draft.With(stationfile.Bus, "ds2480b:COM3").With(stationfile.Key{Role: "load", Name: "driver"}, "rigol-dl3000").
		With(stationfile.Key{Role: "load", Name: "address"}, "serial:COM4").With(stationfile.Key{Role: "meter", Name: "driver"}, "manual")
	m.layOut()
	t.Run("form", func(t *testing.T) { requireGolden(t, s, m) })
	m.attempts = []station.Attempt{
		{Role: "bus", OK: true, Detail: "ds2480b:COM3 has DS2780"},
		{Role: "load", Detail: "serial:COM4 gave no answer within 2 s; check the cable, and the speed in the instrument's menu"},
	}
	t.Run("tried", func(t *testing.T) { requireGolden(t, s, m) })
}

func setupServedRig(t *testing.T) *rig.Served {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the rig is served on Linux's pseudo-terminals")
	}
	dir, ready, ended := t.TempDir(), make(chan *rig.Served), make(chan error, 1)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		ended <- station.Serve(ctx, dir, true, func(s *rig.Served, _ string) error { ready <- s; return nil })
	}()
	select {
	case served := <-ready:
		t.Cleanup(func() {
			cancel()
			if err := <-ended; err != nil {
				t.Error(err)
			}
		})
		return served
	case err := <-ended:
		cancel()
		t.Fatal(err)
		return nil
	}
}

func TestSetupOnTheFirstStart(t *testing.T) {
	served := setupServedRig(t)
	load := served.Station.Load
	d := drive(t, Config{}).sees("Set up this bench").press("s").sees("Choose an adapter first")
	d.press("enter", "ds2480b:"+served.DS2480B, "enter", "down", "enter", "bench 7", "enter", "down")
	d.press(slices.Repeat([]string{"right"}, 1+slices.Index(instruments.Drivers("load"), load.Driver))...)
	d.press("down", "enter", "nowhere", "enter", "t").sees("is not an address")
	d.press("enter", "ctrl+u", load.Address, "enter", "t").sees("OK adapter", "DS2780", "OK load")
	d.press("s").sees("[1 Monitor]", "SIMULATED")
	saved, err := profiles.LoadStation(filepath.Join(d.config.DataDir, "station.toml"))
	if err != nil || saved.Name != "bench 7" || saved.Bus != "ds2480b:"+served.DS2480B || *saved.Instruments.Load != *load {
		t.Errorf("saved %+v, %v", saved, err)
	}
}

func TestSetupPractisesWithoutSaving(t *testing.T) {
	d := drive(t, Config{}).sees("Set up this bench").press("left").sees("The virtual rig")
	d.press("t").sees("OK adapter").press("s").sees("[1 Monitor]", "SIMULATED")
	if _, err := os.Stat(filepath.Join(d.config.DataDir, "station.toml")); err == nil {
		t.Error("the next start would be simulated without being asked")
	}
}

func TestSetupAsksBeforeChangingAGivenFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "ours.toml")
	file := "format = 1\nname = \"old\" # keep this\nbus = 'uart:" + filepath.Join(dir, "unplugged") + "'\n" +
		"\n[[fixture]]\nname = 'left'\nbus = 'uart:" + filepath.Join(dir, "absent") + "'\n"
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	d := drive(t, Config{Station: path}).press("f8").sees("Name old").press("t").sees("FAILED adapter", "FAILED fixture left")
	d.press("s").sees("Not everything answered").press("n", "down", "enter", "er", "enter", "s").sees("Save the changes in")
	d.press("y").sees("[1 Monitor]")
	if saved, _ := os.ReadFile(path); string(saved) != strings.Replace(file, `"old"`, `"older"`, 1) {
		t.Errorf("saved\n%s", saved)
	}
}
