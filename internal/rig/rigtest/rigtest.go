// Package rigtest sets the virtual rig up for tests.
package rigtest

import (
	"testing"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/profiles"
)

// Bench is a rig with the real drivers connected.
type Bench struct {
	*rig.Rig
	Cell  *profiles.Cell
	Bus   periph.Bus
	Gauge *ds2780.Dev
	Set   instruments.Set
}

// Must stops the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Cell returns the built-in profile of the thesis's cell.
func Cell(t testing.TB) *profiles.Cell {
	t.Helper()
	cell, err := profiles.LoadCell("lishen-sp0405ac")
	Must(t, err)
	return cell
}

// New builds an unprogrammed pack, of the thesis's cell unless spec has a
// model, with no instruments yet.
func New(t testing.TB, spec rig.PackSpec) *Bench {
	t.Helper()
	b := &Bench{Cell: Cell(t)}
	if spec.Model == (ds2780.Model{}) {
		spec.Model = b.Cell.Model
	}
	b.Rig = rig.New(clock.NewVirtual(time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)), spec)
	var err error
	b.Bus, err = b.OpenBus(nil)
	Must(t, err)
	b.Gauge, err = ds2780.New(b.Bus, b.ROM(), &ds2780.Opts{SenseResistor: b.Cell.Model.SenseResistor, Clock: b.Clock})
	Must(t, err)
	return b
}

// With connects a kit of instruments.
func (b *Bench) With(t testing.TB, kit rig.Kit) *Bench {
	t.Helper()
	var err error
	b.Set, err = b.Connect(t.Context(), kit, instruments.Options{})
	Must(t, err)
	return b
}

// Equipped connects the usual instruments.
func (b *Bench) Equipped(t testing.TB) *Bench {
	t.Helper()
	return b.With(t, b.UsualKit())
}

// Programmed writes the cell's model to the gauge.
func (b *Bench) Programmed(t testing.TB) *Bench {
	t.Helper()
	stored, err := b.Gauge.Stored()
	Must(t, err)
	want := stored
	Must(t, b.Cell.Apply(&want.Params))
	Must(t, b.Gauge.Write(stored, want))
	return b
}

// RequireOff fails the test if current can still flow.
func (b *Bench) RequireOff(t testing.TB) {
	t.Helper()
	if truth := b.Truth(); truth.OutputOn {
		t.Errorf("an output was left on, at %g A", truth.Amps)
	}
}
