package main

import (
	"slices"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/line"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/plan/budget"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/plan/sleep"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/profiles"
)

// otherKinds are the files that package profiles does not know, each told by top-level keys of its own.
var otherKinds = []struct {
	name  string
	keys  []string
	check func(path string) error
}{
	{"policy", []string{"levels"}, errorOf(policy.Read)},
	{"device", []string{"settings"}, errorOf(policy.ReadDevice)},
	{"sleep", []string{"diagnostics", "prognostics"}, errorOf(sleep.Read)},
	{"system", []string{"requester", "provider"}, errorOf(bapm.Read)},
	{"budget", []string{"schedule", "efficiency"}, errorOf(budget.Read)},
	{"model", []string{"kind"}, errorOf(battery.Read)},
	{"recipe", []string{"serial", "calibration", "gauge"}, errorOf(line.LoadRecipe)},
}

func errorOf[T any](read func(string) (T, error)) func(string) error {
	return func(path string) error {
		_, err := read(path)
		return err
	}
}

func (a *app) checkFile(path string) (kind string, warnings []string, err error) {
	const anyFormat = 1 << 30 // each kind's own reader judges that
	if f, err := tomlfile.Read(path, "gaugebench file", anyFormat); err == nil {
		for _, k := range otherKinds {
			if slices.ContainsFunc(k.keys, f.Has) {
				return k.name, f.Warnings(), k.check(path)
			}
		}
	}
	err = a.withCell(func(cell *profiles.Cell) (err error) {
		kind, warnings, err = profiles.Check(path, cell)
		return err
	})
	return kind, warnings, err
}
