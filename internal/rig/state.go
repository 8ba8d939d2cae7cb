package rig

import (
	"os"
	"time"

	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/onewire/ds2436/ds2436sim"
)

const stateFormat = 1

type state struct {
	Format int       `json:"format"`
	Saved  time.Time `json:"saved"` // real time, unlike the rig's clock
	Pack   pack      `json:"pack"`
}

func (r *Rig) state() state {
	s := state{Format: stateFormat, Saved: time.Now(), Pack: *r.pack}
	s.Pack.Gauge = r.pack.chip.State()
	if m := r.pack.Monitor; m != nil {
		s.Pack.Monitor = &monitor{ROM: m.ROM, State: m.chip.State()}
	}
	return s
}

// Save stores the pack, so that a later command finds it as it was left.
func (r *Rig) Save(path string) error {
	leave := r.enter()
	s := r.state()
	leave()
	if err := safefile.WriteJSON(path, s); err != nil {
		return err
	}
	return os.RemoveAll(checkpointPath(path))
}

// Load returns the bench that Save stored. The pack has rested meanwhile, for
// as long as really passed, within bounds that keep a command's start quick.
func Load(c clock.Clock, path string) (*Rig, error) {
	const shortestRest, longestRest = 8 * time.Second, time.Hour
	var s state
	if info, err := os.Stat(checkpointPath(path)); err == nil && info.Size() == checkpointSize {
		path = checkpointPath(path)
	}
	if err := safefile.ReadJSON(path, "saved virtual rig", stateFormat, &s); err != nil {
		return nil, err
	}
	p := &s.Pack
	if !(p.Cell.AmpHours > 0 && p.Cell.Health > 0 && p.ShuntOhms > 0 && p.ROM != 0) || p.Monitor != nil && p.Monitor.ROM == 0 {
		return nil, fault.Inputf("%s holds no usable pack", path)
	}
	p.chip = ds2780sim.Restore(p.Gauge, p.Seed)
	if m := p.Monitor; m != nil {
		m.chip = ds2436sim.New(m.State)
	}
	return assemble(c, p, min(longestRest, max(shortestRest, time.Since(s.Saved)))), nil
}
