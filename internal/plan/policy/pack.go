package policy

import (
	"cmp"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Forecast is a decision for a full pack.
type Forecast struct {
	Decision
	// Model is nil if the pack was taken by its capacity.
	Model    *battery.Model
	Warnings []string
}

// Forecast decides for a full pack, by the policy's model, or else its
// capacity, or else the capacity given. The temperature may be NaN.
func (p *Policy) Forecast(ampHours, celsius float64) (f Forecast, err error) {
	var supply Supply = Counted(cmp.Or(p.AmpHours, ampHours))
	if p.ModelFile != "" {
		if f.Model, err = battery.Read(p.ModelFile); err != nil {
			return f, err
		}
		supply = Modelled(f.Model, f.Model.Full(celsius))
	} else if supply == Counted(0) {
		return f, fault.Inputf("the pack is unknown; give the policy a capacity or a model, or give --cell")
	}
	f.Decision = p.Decide(Situation{State: p.Device.Start, Currents: p.Device.Currents(), Supply: supply})
	if f.Model != nil {
		f.Warnings = f.Model.Extrapolates(f.Model.Ambient(celsius), f.Amps, f.Amps)
	}
	return f, nil
}
