package station

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/profiles"
)

// Serve offers the saved rig to other programs, in real time, until ctx ends.
// ready is told where to find it.
func Serve(ctx context.Context, dataDir string, readOnly bool, ready func(s *rig.Served, stationFile string) error) (err error) {
	dir := rigIn(dataDir)
	unlock, err := dir.lock()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, unlock()) }()
	r, _, err := dir.load(clock.Real{})
	if err != nil {
		return err
	}
	served, err := r.Serve()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, served.Close()) }()
	file, station := filepath.Join(string(dir), "served.toml"), profiles.Station{Name: "served virtual rig", Bus: "ds2480b:" + served.DS2480B, Instruments: served.Station}
	if err := safefile.Write(file, station.TOML()); err != nil {
		return err
	}
	defer func() { _ = os.Remove(file) }() // its ports may soon be another program's
	for err = ready(served, file); err == nil && ctx.Err() == nil; {
		const saveEvery = 10 * time.Second
		_ = clock.Real{}.Sleep(ctx, saveEvery) // being stopped is how a server ends
		if !readOnly {
			err = r.Save(dir.state())
		}
	}
	return err
}

// isServed reports whether a bus leads to a served rig.
func isServed(name string, bus periph.Bus) bool {
	_, port, _ := strings.Cut(name, ":")
	if path, err := filepath.EvalSymlinks(strings.TrimSpace(port)); err != nil || !strings.HasPrefix(path, "/dev/pts/") {
		return false
	}
	roms, _ := bus.Search(false) // the command will meet any fault itself
	return slices.ContainsFunc(roms, rig.IsVirtual)
}
