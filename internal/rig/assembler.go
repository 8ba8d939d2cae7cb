package rig

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
)

// Defect is what is wrong with a pack, or with how it is handled.
type Defect string

// The defects.
const (
	Sound       Defect = "sound"
	WrongShunt  Defect = "wrong shunt"
	LockedBlock Defect = "locked block"
	Bouncing    Defect = "bouncing contact"
	Swapped     Defect = "swapped mid-way"
	DeadChip    Defect = "dead chip"
)

var defects = []Defect{WrongShunt, LockedBlock, Bouncing, Swapped, DeadChip}

func (d Defect) buildInto(p *pack) {
	const lockAddress = 0x1F
	if d == WrongShunt { // a neighbour in the E12 series, or a slip of a decade
		p.ShuntOhms *= []float64{0.1, 0.82, 1.22, 10}[p.Seed%4]
	}
	if d == LockedBlock {
		p.chip.Preset(lockAddress, byte(1+p.Seed%3))
	}
}

// ShuntOhms returns the real sense resistor, for tests to judge by.
func (r *Rig) ShuntOhms() float64 {
	defer r.enter()()
	return r.pack.shunt()
}

// Assembler keeps a tray supplied with seeded packs.
type Assembler struct {
	Model ds2780.Model
	Seed  uint64
	// Faulty is the share of packs that have a defect.
	Faulty float64
	// OneByOne changes one pack at a time. Otherwise each nest has a pair of hands.
	OneByOne bool
	// OnPut is told of each pack as it is seated. It may be nil.
	OnPut func(*Rig, Defect)

	made     uint64
	freeFrom time.Time
}

// ChangeTime is how long the assembler takes from a verdict to the next pack.
const ChangeTime = 3 * time.Second

// Tend serves a nest until ctx ends. judged tells whether its pack has a verdict.
func (a *Assembler) Tend(ctx context.Context, n *Nest, judged func() bool) {
	const glance = 100 * time.Millisecond
	c := n.tray.Clock
	wait := func(d time.Duration) bool { return c.Sleep(ctx, d) == nil }
	// within waits for a verdict, and reports whether d has passed without one.
	within := func(d time.Duration) bool {
		for d > 0 && !judged() && wait(min(d, glance)) {
			d -= glance
		}
		return d <= 0
	}
	for ctx.Err() == nil {
		if a.OneByOne {
			turn := max(0, a.freeFrom.Sub(c.Now()))
			a.freeFrom = c.Now().Add(turn + ChangeTime)
			wait(turn)
		}
		wait(ChangeTime / 2)
		n.Touch(false)
		for shown := true; shown; {
			shown = wait(ChangeTime/2) && judged()
		}
		if ctx.Err() != nil {
			return
		}
		defect, random := a.put(n, a.Faulty)
		upTo := func(d time.Duration) time.Duration { return time.Duration(random.Int64N(int64(d))) }
		if defect == Swapped && within(upTo(30*time.Second)) {
			a.put(n, 0)
		}
		for gap := glance; defect == Bouncing && within(upTo(gap)); gap = min(3*gap, 30*time.Second) {
			n.Touch(false)
			wait(upTo(200 * time.Millisecond))
			n.Touch(true)
		}
		within(time.Hour)
	}
}

func (a *Assembler) put(n *Nest, faulty float64) (Defect, *rand.Rand) {
	a.made++
	random, defect := rand.New(rand.NewPCG(a.Seed, a.made)), Sound
	if random.Float64() < faulty {
		defect = defects[random.IntN(len(defects))]
	}
	n.Put(PackSpec{Model: a.Model, Seed: random.Uint64(), ShuntTolerance: 0.02, Used: 0.5}, defect)
	if a.OnPut != nil {
		a.OnPut(n.Pack, defect)
	}
	return defect, random
}
