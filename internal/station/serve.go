package station

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
)

// Serve offers the saved rig to other programs, in real time, until ctx ends.
// ready is told where to find it.
func Serve(ctx context.Context, dataDir string, readOnly bool, ready func(*rig.Served) error) (err error) {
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
	for err = ready(served); err == nil && ctx.Err() == nil; {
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
