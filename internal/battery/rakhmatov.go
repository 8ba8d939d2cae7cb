package battery

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// Rakhmatov is the voltage model of "Energy Budgeting for Battery-Powered
// Sensors with a Known Task Schedule", with a side for each electrode:
//
//	V = V₀ − r·I − φ·[(γn + γp)·t + ln((αn + Qn)/(αp − Qp))]
type Rakhmatov struct {
	V0, Ohms, Phi  float64
	AlphaN, AlphaP float64 // mAh
	BetaN, BetaP   float64 // per minute; infinity is no rate loss
	GammaN, GammaP float64 // per minute
}

// ReadRakhmatov takes the parameters from a table, and notes any problem in its file.
func ReadRakhmatov(t *tomlfile.Table) *Rakhmatov {
	r := &Rakhmatov{}
	readLaw(r, t)
	return r
}

// Model returns the parameters as a model.
func (r Rakhmatov) Model(cutoff float64) *Model {
	return &Model{Kind: KindRakhmatov, Cutoff: cutoff, points: []point{{math.NaN(), &r}}}
}

func (r *Rakhmatov) parameters() []parameter {
	return []parameter{
		{key: "v0", value: &r.V0}, {key: "r_ohm", value: &r.Ohms, zero: true}, {key: "phi_v", value: &r.Phi},
		{key: "alpha_n_mah", value: &r.AlphaN}, {key: "alpha_p_mah", value: &r.AlphaP},
		{key: "beta_n_per_min", value: &r.BetaN, inf: true}, {key: "beta_p_per_min", value: &r.BetaP, inf: true},
		{key: "gamma_n_per_min", value: &r.GammaN, zero: true}, {key: "gamma_p_per_min", value: &r.GammaP, zero: true},
	}
}

func (r *Rakhmatov) ampHours() float64 { return r.AlphaP / 1000 }

// Volts is the voltage under a current at a time, given each side's charge in mA·min.
func (r *Rakhmatov) Volts(amps, minutes, chargeN, chargeP float64) float64 {
	// Past either pole the logarithm goes on as a line, so that a fit can find its way back.
	logShare := func(share float64) float64 {
		const least = 1e-6
		if share < least {
			return math.Log(least) + (share-least)*1e3
		}
		return math.Log(share)
	}
	ratio := math.Log(r.AlphaN/r.AlphaP) + logShare(1+chargeN/(60*r.AlphaN)) - logShare(1-chargeP/(60*r.AlphaP))
	if chargeP >= 60*r.AlphaP { // empty, however small φ is
		ratio += (chargeP/(60*r.AlphaP) - 1) * 1e3 / r.Phi
	}
	return r.V0 - r.Ohms*amps - r.Phi*((r.GammaN+r.GammaP)*minutes+ratio)
}

// Electrodes is the state of Rakhmatov's model.
type Electrodes struct {
	law                   *Rakhmatov
	n, p                  series
	amps, minutes, cutoff float64
}

// Full returns a full cell.
func (r *Rakhmatov) Full(cutoff float64) *Electrodes {
	return &Electrodes{law: r, n: newSeries(r.BetaN, -r.GammaN), p: newSeries(r.BetaP, r.GammaP), cutoff: cutoff}
}

func (r *Rakhmatov) full(c conditions) State { return r.Full(c.cutoff) }

// Draw implements State.
func (e *Electrodes) Draw(amps, seconds float64) {
	e.n.draw(1000*amps, seconds/60)
	e.p.draw(1000*amps, seconds/60)
	e.amps, e.minutes = amps, e.minutes+seconds/60
}

// Charges returns Qn and Qp in mA·min. Both are linear in the currents drawn.
func (e *Electrodes) Charges() (n, p float64) { return e.n.total(), e.p.total() }

// Volts implements VoltageState.
func (e *Electrodes) Volts() float64 {
	return e.law.Volts(e.amps, e.minutes, e.n.total(), e.p.total())
}

// Reserve implements State.
func (e *Electrodes) Reserve() float64 { return e.Volts() - e.cutoff }

// Clone implements State.
func (e *Electrodes) Clone() State { return new(*e) }

// fit leaves γ at zero: runs of a day or less cannot show it.
func (r *Rakhmatov) fit(runs []Run, _ float64) error {
	ohms, err := apparentOhms(runs)
	if err != nil {
		return err
	}
	var mAh float64
	for _, run := range runs {
		mAh = max(mAh, 1000*run.AmpHours())
	}
	guesses := []guess{
		{&r.V0, runs[0].voltsAt(mAh / 2000), 1}, {&r.Ohms, ohms, 1}, {&r.Phi, 0.15, 2},
		{&r.AlphaN, 0.1 * mAh, 2}, {&r.AlphaP, 1.05 * mAh, 1}, {&r.BetaN, 2, 2}, {&r.BetaP, 5, 2},
	}
	settle(guesses, func(residuals []float64) []float64 {
		for _, run := range runs {
			// The law is too stiff for the whole curve, so it is pinned where lifetime is decided.
			const endError = 0.002
			state := r.Full(0)
			residuals = run.misfit(residuals, state)
			_, charge := state.Charges()
			slope := r.Phi / max(endError, 1-charge/(60*r.AlphaP))
			residuals = append(residuals, (state.Volts()-run.endVolts())/(min(slope, 10)*endError))
		}
		return residuals
	})
	return nil
}
