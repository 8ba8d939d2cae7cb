package rig

import "math"

const shells = 8

// cell is a lithium-ion cell of the 4.2 V kind: one spherical particle cut
// into shells, an ohmic and a polarisation resistance, and a heat capacity.
// Its constants are typical of small pouch cells, and fitted to none.
type cell struct {
	AmpHours     float64         `json:"capacity_ah"` // when new
	Health       float64         `json:"health"`      // the share of that which is left
	Shells       [shells]float64 `json:"shells"`      // how full each is, from the centre out
	Polarisation float64         `json:"polarisation_v"`
	Celsius      float64         `json:"temperature_c"`

	// The rates at cachedCelsius, kept because they cost two exponentials.
	cachedCelsius, diffusionSeconds, resistanceFactor float64
}

const (
	ohmicOhmAh        = 0.08 // resistance times capacity, at 25 °C
	polarisationOhmAh = 0.05
	polarisationTime  = 40.0   // s
	diffusionTime     = 3000.0 // s: radius squared over diffusivity, at 25 °C
	heatPerAh         = 22.0   // J/K
	coolingTime       = 300.0  // s
	fadePerCycle      = 2.5e-4
)

func newCell(ampHours, soc, celsius float64) cell {
	c := cell{AmpHours: ampHours, Health: 1, Celsius: celsius}
	for i := range c.Shells {
		c.Shells[i] = soc
	}
	return c
}

// openCircuit is the voltage at rest when the particle's surface is x full.
func openCircuit(x float64) float64 {
	knee := math.Exp(-x / 0.075)
	steep := knee * knee * knee * knee * knee
	return max(0, 3.68+0.12*x+0.40*x*x*x-0.20*knee-1.0*steep)
}

func (c *cell) updateRates() {
	if c.diffusionSeconds != 0 && math.Abs(c.Celsius-c.cachedCelsius) < 0.01 {
		return
	}
	colder := 1/(c.Celsius+273.15) - 1/298.15
	c.cachedCelsius = c.Celsius
	c.diffusionSeconds = diffusionTime * math.Exp(5500*colder)
	c.resistanceFactor = math.Exp(2600 * colder)
}

// fillRate is the current as a share of the capacity per second.
func (c *cell) fillRate(amps float64) float64 { return amps / (3600 * c.AmpHours * c.Health) }

// thevenin returns the cell as a voltage behind a resistance, for this instant.
func (c *cell) thevenin() (volts, ohms float64) {
	c.updateRates()
	outer := c.Shells[shells-1]
	surface := outer + (outer-c.Shells[shells-2])/2
	nearEmpty := 1 + 0.6/(1+20*max(0, surface))
	return openCircuit(surface) + c.Polarisation, ohmicOhmAh / (c.AmpHours * c.Health) * c.resistanceFactor * nearEmpty
}

// advance passes a current for a time, which must be short enough for the
// explicit step: under a second will do up to 70 °C.
func (c *cell) advance(seconds, amps, ohms, ambient float64) {
	// Finite volumes: shell i lies between radii i and i+1.
	inflow := c.fillRate(amps) * shells * shells * shells
	conductance := 3 * shells * shells / c.diffusionSeconds
	for i := shells - 1; i >= 0; i-- {
		inward := 0.0
		if i > 0 {
			inward = conductance * float64(i*i) * (c.Shells[i] - c.Shells[i-1])
		}
		c.Shells[i] += seconds * (inflow - inward) / shellVolume(i)
		inflow = inward
	}
	settled := amps * polarisationOhmAh / c.AmpHours * c.resistanceFactor
	c.Polarisation += (settled - c.Polarisation) * seconds / polarisationTime
	heat := amps * (amps*ohms + c.Polarisation)
	c.Celsius += seconds * (heat/(heatPerAh*c.AmpHours) - (c.Celsius-ambient)/coolingTime)
	if amps < 0 {
		c.Health += seconds * c.fillRate(amps) * fadePerCycle
	}
}

func shellVolume(i int) float64 { return float64(3*i*i + 3*i + 1) }

// soc is how full the cell is, from 0 to 1.
func (c *cell) soc() float64 {
	sum := 0.0
	for i, x := range c.Shells {
		sum += x * shellVolume(i)
	}
	return sum / (shells * shells * shells)
}
