package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newPlanPolicy(a *app) *cobra.Command {
	var model, dir string
	var celsius float64
	cmd := &cobra.Command{
		Use:     "policy POLICY",
		Short:   "Choose a device's state by a policy, and say why",
		Example: "  gaugebench plan policy --example policy.toml\n  gaugebench plan policy policy.toml",
		RunE: func(_ *cobra.Command, args []string) error {
			p, err := policy.Read(args[0])
			if err != nil {
				return err
			}
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			p.ModelFile = cmp.Or(model, p.ModelFile)
			f, err := p.Forecast(ratedAmpHours(cell), celsius)
			if err != nil {
				return err
			}
			simulated, warnings := f.Model != nil && f.Model.Simulated, slices.Concat(f.Warnings, p.Warnings)
			a.sayIfSimulated(simulated)
			a.printf("%s", p.Explain(f.Decision))
			a.warn(warnings...)
			var paths []object
			for _, o := range f.Weighed {
				paths = append(paths, optionJSON(p.Device, o))
			}
			result := optionJSON(p.Device, f.Option)
			result["lifetime_s"], result["paths"], result["warnings"], result["simulated"] = units.Round(f.Lifetime, 0), paths, list(warnings), simulated
			export := plan.Export{Name: p.Name, Load: loadprofile.Profile{Seconds: []float64{0}, Amps: []float64{f.Amps}}, Promise: f.Lifetime, Simulated: simulated}
			if f.Model != nil {
				export.Cutoff = f.Model.Cutoff
			}
			if err := a.export(dir, export, result); err != nil {
				return err
			}
			return a.emit(result)
		},
	}
	exportFlag(cmd, &dir)
	planModelFlag(cmd, &model)
	temperatureFlag(cmd, &celsius, "the `temperature` around the cell, for a model")
	return a.offerExample(cmd, "a policy file", onlyExample(policy.Example))
}

func optionJSON(d *policy.Device, o policy.Option) object {
	result := object{"path": o.Path, "state": stateJSON(d, o.State), "current_ma": units.Round(1000*o.Amps, 6), "gave_way": list(o.GaveWay), "alert": nil}
	if o.Alert != "" {
		result["alert"] = o.Alert
	}
	return result
}

func stateJSON(d *policy.Device, state int) object {
	settings := object{}
	for _, c := range d.Choices(state) {
		settings[c.Setting] = c.Value
	}
	return settings
}
