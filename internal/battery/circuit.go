package battery

import "math"

// circuit is the default model. The voltage is the open-circuit one at the
// particles' surface, less three drops: an ohmic one, charge transfer, which
// rises near empty, and polarisation. Diffusion makes the surface run ahead of
// the charge drawn, and the cell's own heat eases all of it.
type circuit struct {
	milliampHours float64
	// curve is the open-circuit voltage for depths from 0 to deepest, in shares of the capacity.
	curve   []float64
	deepest float64

	ohmic, transfer, polarisation float64 // Ω
	polarisationSeconds           float64
	polarisationGrowth            float64 // from full to empty
	emptyRise, emptyWidth         float64
	lagSeconds                    float64 // of the surface, under a steady current
	kelvinPerWatt, coolingSeconds float64
	knownMilliamps                float64 // the highest current fitted
}

// These hold for every cell. The rest is fitted.
const (
	// transferVolts is 2RT/F for each of two electrodes, in the Butler-Volmer law.
	transferVolts = 0.103
	// activationKelvin is 30 kJ/mol over the gas constant, usual for transport in the cell.
	// Charge transfer has about twice that, and the ohmic part about half.
	activationKelvin = 3600
	// ohmicRise is the share of the rise near empty that the ohmic drop has too.
	ohmicRise = 0.1
	// doubt is the share of the resistance by which a current beyond the fitted
	// ones may drop more than predicted. A peak that comes so near the cut-off counts.
	doubt = 0.1

	curvePoints = 81
	zeroCelsius = 273.15
)

// sphere gathers the modes of diffusion in a sphere into four: each one's share
// of the steady lag, and its time constant in units of that lag.
var sphere = [...]struct{ share, time float64 }{{0.495, 0.743}, {0.252, 0.208}, {0.154, 0.043}, {0.099, 0.005}}

func (c *circuit) parameters() []parameter {
	return []parameter{
		{key: "capacity_mah", value: &c.milliampHours},
		{key: "ohmic_ohm", value: &c.ohmic}, {key: "transfer_ohm", value: &c.transfer}, {key: "polarisation_ohm", value: &c.polarisation},
		{key: "polarisation_s", value: &c.polarisationSeconds}, {key: "polarisation_growth", value: &c.polarisationGrowth},
		{key: "empty_rise", value: &c.emptyRise}, {key: "empty_width", value: &c.emptyWidth}, {key: "diffusion_lag_s", value: &c.lagSeconds},
		{key: "heating_k_per_w", value: &c.kelvinPerWatt}, {key: "cooling_s", value: &c.coolingSeconds},
		{key: "known_to_ma", value: &c.knownMilliamps}, {key: "curve_depth", value: &c.deepest}, {key: "open_circuit_v", list: &c.curve},
	}
}

func (c *circuit) ampHours() float64 { return c.milliampHours / 1000 }

// curveShare places the curve's points closer together at its two steep ends.
func curveShare(i int) float64 { return (1 - math.Cos(math.Pi*float64(i)/(curvePoints-1))) / 2 }

var curveShares = func() (shares [curvePoints]float64) {
	for i := range shares {
		shares[i] = curveShare(i)
	}
	return shares
}()

func (c *circuit) openCircuit(depth float64) float64 {
	const last, chord, leastFall = curvePoints - 1, curvePoints - 4, 5 // V over the whole capacity
	share := depth / c.deepest
	switch {
	case share >= 1:
		fall := (c.curve[chord] - c.curve[last]) / (1 - curveShares[chord])
		return c.curve[last] - max(leastFall, fall)*(share-1)
	case !(share > 0):
		return c.curve[0]
	}
	i := min(last-1, int(math.Acos(1-2*share)/math.Pi*last))
	return c.curve[i] + (c.curve[i+1]-c.curve[i])*(share-curveShares[i])/(curveShares[i+1]-curveShares[i])
}

func (c *circuit) full(at conditions) State { return &circuitState{circuit: c, conditions: at} }

type circuitState struct {
	*circuit
	conditions
	drawn, depth      float64 // in shares of the capacity
	lags              [len(sphere)]float64
	polarised, heated float64 // V, K
	amps, drop        float64
}

// approach moves x towards a goal with a time constant.
func approach(x *float64, goal, seconds, timeConstant float64) {
	*x = goal + (*x-goal)*math.Exp(-seconds/timeConstant)
}

func (s *circuitState) Draw(amps, seconds float64) {
	const deepestRise, mostHeated = 1.02, 80
	slower := math.Exp(activationKelvin * (1/(zeroCelsius+s.celsius+s.heated) - 1/(zeroCelsius+s.fitted)))
	rate, lag := amps/(3.6*s.milliampHours), s.lagSeconds*slower
	s.drawn += rate * seconds
	s.depth = s.drawn
	for i, mode := range sphere {
		approach(&s.lags[i], rate*lag*mode.share, seconds, lag*mode.time)
		s.depth += s.lags[i]
	}
	approach(&s.polarised, amps*s.polarisation*slower, seconds, s.polarisationSeconds)
	rise := s.emptyRise * math.Exp((min(s.drawn, deepestRise)-1)/s.emptyWidth)
	s.amps = amps
	s.drop = amps*s.ohmic*math.Sqrt(slower)*(1+ohmicRise*rise) +
		transferVolts*math.Asinh(amps*s.transfer*slower*slower*(1+rise)/transferVolts) +
		s.polarised*(1+s.polarisationGrowth*max(0, s.drawn))
	approach(&s.heated, max(0, min(mostHeated, amps*s.drop*s.kelvinPerWatt)), seconds, s.coolingSeconds)
}

func (s *circuitState) Volts() float64 { return s.openCircuit(s.depth) - s.drop }

func (s *circuitState) Reserve() float64 {
	unknown := max(0, s.amps-s.knownMilliamps/1000)
	return s.Volts() - s.cutoff - doubt*unknown*(s.ohmic+s.transfer+s.polarisation)
}

func (s *circuitState) Clone() State { return new(*s) }
