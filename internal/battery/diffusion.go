package battery

import "math"

// diffusion is the model of Rakhmatov and Vrudhula, in the recursive form of
// Rahmé and Al Agha: the cell is empty when σ reaches α.
type diffusion struct{ alpha, beta float64 }

func (d *diffusion) parameters() []parameter {
	return []parameter{{key: "alpha_ma_min", value: &d.alpha}, {key: "beta_per_sqrt_min", value: &d.beta, inf: true}}
}

func (d *diffusion) ampHours() float64 { return d.alpha / 60_000 }

func (d *diffusion) full(conditions) State {
	return &diffusing{alpha: d.alpha, sigma: newSeries(d.beta*d.beta, 0)}
}

// fit is least squares on current, as in the paper. For each β the best α is a quotient.
func (d *diffusion) fit(runs []Run, _ float64) error {
	if err := needTwoRates(runs); err != nil {
		return err
	}
	misfit := func(logBeta float64) (sum float64) {
		d.beta = math.Exp(logBeta)
		var xx, xy, yy float64
		for _, r := range runs {
			sigma := newSeries(d.beta*d.beta, 0)
			for _, s := range r.Steps {
				sigma.draw(1000*s.Amps, s.Seconds/60)
			}
			y := r.MeanAmps()
			x := y / sigma.total()
			xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
		}
		d.alpha = xy / xx
		return yy - xy*xy/xx
	}
	misfit(lowestBetween(misfit, math.Log(0.01), math.Log(100)))
	return nil
}

type diffusing struct {
	alpha float64
	sigma series
}

func (d *diffusing) Draw(amps, seconds float64) { d.sigma.draw(1000*amps, seconds/60) }
func (d *diffusing) Reserve() float64           { return 1 - d.sigma.total()/d.alpha }
func (d *diffusing) Clone() State               { return new(*d) }
