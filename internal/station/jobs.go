package station

import (
	"context"
	"slices"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/profiles"
)

var roleNames = []string{"load", "source", "meter", "chamber"} // in the order of their bits

// RolesNamed returns the roles with these names.
func RolesNamed(names []string) (roles Roles) {
	for i, name := range roleNames {
		if slices.Contains(names, name) {
			roles |= 1 << i
		}
	}
	return roles
}

// RolesIn names the roles that a station has, without connecting, and says
// whether the operator fills any of them.
func RolesIn(station, bus string) (names []string, manual bool, err error) {
	file, err := readFile(station)
	if err != nil {
		return nil, false, err
	}
	if IsSim(bus) || IsSim(file.Bus) {
		return roleNames, false, nil
	}
	all := file.Instruments
	for i, c := range []*instruments.Config{all.Load, all.Source, all.Meter, all.Chamber} {
		if c != nil {
			names, manual = append(names, roleNames[i]), manual || c.Address == ""
		}
	}
	return names, manual, nil
}

// Needs is what a script wants of a station.
type Needs struct {
	Roles Roles
	// Device says that the script only observes, so the virtual pack needs a load of its own.
	Device bool
	// Manual and Prompts say that the operator is asked something, by an instrument or a step.
	Manual, Prompts bool
}

// NeedsOf holds a script against a station, without connecting.
func NeedsOf(script *profiles.Script, station, bus string) (Needs, error) {
	has, manual, err := RolesIn(station, bus)
	if err != nil {
		return Needs{}, err
	}
	used, err := bench.Roles(script, has)
	n := Needs{Roles: RolesNamed(used), Manual: manual}
	for turn := range script.Turns() {
		n.Prompts = n.Prompts || turn.Action == profiles.Prompt
		n.Device = n.Device || turn.Action == profiles.Observe && n.Roles&(Load|Source) == 0
	}
	return n, err
}

// Run carries out a job on this station, and leaves word of its folder in case the program dies.
func (s *Station) Run(ctx context.Context, job bench.Job, emit func(bench.Event)) (bench.Result, error) {
	job.Station = s.Station
	job.OnEvent = func(e bench.Event) {
		if started, ok := e.(bench.Started); ok {
			s.running(started.Dir, job.Steer != nil)
		}
		emit(e)
	}
	return bench.Run(ctx, job)
}

// ScriptOf returns the script of a run, with the cell that it had.
func ScriptOf(dir string) (*profiles.Script, error) {
	run, err := runlog.Open(dir)
	if err != nil {
		return nil, err
	}
	m := run.Manifest
	var cell *profiles.Cell
	if m.CellProfile != "" {
		if cell, err = profiles.ParseCell("the cell of "+dir, []byte(m.CellProfile)); err != nil {
			return nil, err
		}
	}
	return profiles.ParseScript(m.ScriptPath, []byte(m.Script), cell)
}
