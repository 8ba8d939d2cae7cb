package battery

import (
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"
)

// fit takes the open-circuit curve from the slowest run, and everything else
// from how the faster ones differ from it. Steady runs cannot tell every
// parameter apart, so each is tied to what is usual for lithium-ion cells.
func (c *circuit) fit(runs []Run, cutoff float64) error {
	ohms, err := apparentOhms(runs)
	if err != nil {
		return err
	}
	slowest, others := runs[0], runs[1:]
	ampHours := slowest.AmpHours()
	guesses := []guess{
		{&c.ohmic, 0.4 * ohms, 0.5}, {&c.transfer, 0.3 * ohms, 0.7}, {&c.polarisation, 0.3 * ohms, 0.7},
		{&c.polarisationSeconds, 30, 0.5}, {&c.polarisationGrowth, 0.3, 1},
		{&c.emptyRise, 3, 1.5}, {&c.emptyWidth, 0.1, 0.7}, {&c.lagSeconds, 100, 1.5},
		{&c.kelvinPerWatt, 25 / ampHours, 0.7}, {&c.coolingSeconds, 300, 0.5},
	}
	// A cell ages from run to run, and is never charged quite alike.
	capacities := make([]float64, len(others))
	for i := range capacities {
		guesses = append(guesses, guess{&capacities[i], 1000 * ampHours, 0.03})
	}
	at := conditions{cutoff: cutoff, celsius: ambientOf(runs), fitted: ambientOf(runs)}
	settle(guesses, func(residuals []float64) []float64 {
		c.milliampHours = 1000 * ampHours
		c.trace(slowest, at)
		for i, run := range others {
			c.milliampHours = capacities[i]
			residuals = run.misfit(residuals, &circuitState{circuit: c, conditions: at})
		}
		return residuals
	})
	c.milliampHours = stat.Mean(append(capacities, 1000*ampHours), nil)
	for _, run := range runs {
		c.knownMilliamps = max(c.knownMilliamps, 1000*run.PeakAmps())
	}
	return nil
}

// trace sets the open-circuit curve to what explains a run exactly.
func (c *circuit) trace(run Run, at conditions) {
	depths, volts := []float64{-1}, []float64{0} // flat before the first row
	s := circuitState{circuit: c, conditions: at}
	for _, step := range run.Steps {
		if s.Draw(step.Amps, step.Seconds); s.depth > depths[len(depths)-1] && step.Volts > 0 {
			depths, volts = append(depths, s.depth), append(volts, step.Volts+s.drop)
		}
	}
	c.curve, c.deepest = make([]float64, curvePoints), depths[len(depths)-1]
	if len(depths) < 2 {
		return // parameters so wild that the fit will turn them down
	}
	volts[0] = volts[1]
	var line interp.PiecewiseLinear
	_ = line.Fit(depths, volts) // it has no error to give
	for i := range c.curve {
		c.curve[i] = line.Predict(c.deepest * curveShares[i])
	}
}
