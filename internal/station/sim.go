package station

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// The pack that the virtual rig holds at first. Its sense resistor is far
// enough off for calibration to show.
const (
	DefaultCell = "lishen-sp0405ac"
	DefaultSeed = 2
)

// Pack returns the usual virtual pack for a cell: fully charged, with a 2 % sense resistor.
func Pack(cell *profiles.Cell, seed uint64) rig.PackSpec {
	return rig.PackSpec{Model: cell.Model, Seed: seed, ShuntTolerance: 0.02}
}

// OnRig connects the real drivers to a virtual rig.
func OnRig(ctx context.Context, r *rig.Rig, req Request) (*Station, error) {
	bus, err := r.OpenBus(trace.New(req.Trace, r.Clock))
	if err != nil {
		return nil, err
	}
	kit := r.UsualKit()
	set, err := r.Connect(ctx, rig.Kit{
		Load: keep(req.Roles, Load, kit.Load), Source: keep(req.Roles, Source, kit.Source),
		Meter: keep(req.Roles, Meter, kit.Meter), Chamber: keep(req.Roles, Chamber, kit.Chamber),
	}, req.options())
	if err != nil {
		return nil, errors.Join(err, bus.Close())
	}
	return &Station{
		Station: bench.Station{Name: "virtual rig", Bus: bus, Instruments: set, Clock: r.Clock, Simulated: true},
		Rig:     r, closers: []func() error{bus.Close},
	}, nil
}

// savedRig is the rig's folder: its state, and the profile that its pack was built to.
type savedRig string

func rigIn(dataDir string) savedRig { return savedRig(filepath.Join(dataDir, "rig")) }

func (d savedRig) state() string { return filepath.Join(string(d), "state.json") }
func (d savedRig) cell() string  { return filepath.Join(string(d), "cell.toml") }

func (d savedRig) lock() (unlock func() error, err error) {
	if err := os.MkdirAll(string(d), 0o755); err != nil {
		return nil, safefile.CannotSave(string(d), err)
	}
	lock := flock.New(filepath.Join(string(d), "lock"))
	got, err := lock.TryLock()
	if err != nil {
		return nil, safefile.CannotSave(lock.Path(), err)
	}
	if !got {
		return nil, fault.Hardwaref("the virtual rig in %s is in use by another gaugebench; wait for it, or give another --data folder", d)
	}
	return lock.Unlock, nil
}

func (d savedRig) load(c clock.Clock) (*rig.Rig, *profiles.Cell, error) {
	if _, err := os.Stat(d.state()); err != nil {
		cell, err := profiles.LoadCell(DefaultCell)
		if err != nil {
			return nil, nil, err
		}
		return rig.New(c, Pack(cell, DefaultSeed)), cell, nil
	}
	cell, cellErr := RigCell(filepath.Dir(string(d)))
	r, err := rig.Load(c, d.state())
	if err = errors.Join(cellErr, err); err != nil {
		return nil, nil, fmt.Errorf("%w; \"gaugebench sim reset\" puts a new pack on the rig", err)
	}
	return r, cell, nil
}

func openSavedRig(ctx context.Context, req Request) (*Station, error) {
	dir := rigIn(req.DataDir)
	unlock, err := dir.lock()
	if err != nil {
		return nil, err
	}
	virtual := clock.NewVirtual(time.Now())
	r, cell, err := dir.load(virtual)
	if err != nil {
		return nil, errors.Join(err, unlock())
	}
	s, err := OnRig(ctx, r, req)
	if err != nil {
		return nil, errors.Join(err, unlock())
	}
	virtual.SetSpeed(req.Speed)
	s.Cell = cell
	s.closers = append(s.closers, unlock)
	if req.Device {
		amps := units.MilliAmpHours(cell.Model.RatedCapacity) / 5000
		r.Draw(func(_ time.Time, volts float64) float64 { return amps * max(0, min(1, (volts-2.6)/0.1)) }) // it browns out
	}
	if req.ReadOnly {
		return s, nil
	}
	save, err := r.Keep(dir.state())
	if err == nil {
		s.closers = append(s.closers, save)
		err = s.mark(req, instruments.Station{})
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// RigCell returns the kind of cell that the saved rig holds.
func RigCell(dataDir string) (*profiles.Cell, error) {
	name := rigIn(dataDir).cell()
	if _, err := os.Stat(name); err != nil {
		name = DefaultCell
	}
	return profiles.LoadCell(name)
}

// ResetRig puts a new pack on the saved rig, and returns the state's path.
func ResetRig(dataDir string, cell *profiles.Cell, spec rig.PackSpec) (string, error) {
	dir := rigIn(dataDir)
	unlock, err := dir.lock()
	if err != nil {
		return "", err
	}
	if err = safefile.Write(dir.cell(), cell.TOML()); err == nil {
		err = rig.New(clock.NewVirtual(time.Now()), spec).Save(dir.state())
	}
	return dir.state(), errors.Join(err, unlock())
}
