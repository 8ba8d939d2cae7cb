package certificate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Sweep records the gauge's error over a range of currents.
type Sweep struct {
	Heading
	Tolerance float64       `json:"gain_tolerance_pct"`
	Points    []SweepPoint  `json:"points"`
	Noise     Noise         `json:"noise"`
	Voltage   *VoltageCheck `json:"voltage"`
	Notes     []string      `json:"notes"`
}

// SweepPoint is the gauge against the reference at one current.
type SweepPoint struct {
	Reference   float64 `json:"reference_ma"`
	Gauge       float64 `json:"gauge_ma"`
	Error       float64 `json:"error_pct"`
	Uncertainty float64 `json:"uncertainty_pct"`
	// Limit is the gain tolerance plus what offset and resolution may add.
	Limit   float64 `json:"limit_pct"`
	Verdict Verdict `json:"verdict"`
	// Floors has what offset and resolution alone may add, for each of usualShunts.
	Floors []Floor `json:"shunt_limits"`
}

// Floor is the error that offset and resolution may cause with a sense resistor.
type Floor struct {
	Ohms  float64 `json:"sense_resistor_ohm"`
	Limit float64 `json:"limit_pct"`
}

// usualShunts are those that Hernández Gañán's thesis compares.
var usualShunts = []float64{0.22, 0.1, 0.05, 0.02, 0.01}

// floorPercent is the datasheet's worst offset, and half a count, as a share of a current.
func floorPercent(ohms, amps float64) float64 {
	return 100 * (12.5e-6 + 1.5625e-6/2) / math.Abs(ohms*amps)
}

// Add notes a point. The currents are in amperes, and the uncertainty in percent.
func (s *Sweep) Add(reference, gauge, uncertainty float64) {
	p := SweepPoint{
		Reference: units.Round(1e3*reference, 5), Gauge: units.Round(1e3*gauge, 5), Error: units.Round(100*(gauge/reference-1), 4),
		Uncertainty: units.Round(uncertainty, 4), Limit: units.Round(s.Tolerance+floorPercent(s.SenseOhms, reference), 4),
	}
	p.Verdict = Judge(p.Error, p.Uncertainty, p.Limit)
	for _, ohms := range usualShunts {
		p.Floors = append(p.Floors, Floor{ohms, units.Round(floorPercent(ohms, reference), 4)})
	}
	s.Points = append(s.Points, p)
}

func (s *Sweep) has(v Verdict) bool {
	return slices.ContainsFunc(s.Points, func(p SweepPoint) bool { return p.Verdict == v })
}

// WithinLimits is false if any reading is surely beyond its limit.
func (s *Sweep) WithinLimits() bool { return !s.has(Fail) && (s.Voltage == nil || s.Voltage.Passed) }

// VoltageCheck is the gauge's voltage against the meter's.
type VoltageCheck struct {
	Gauge     float64 `json:"gauge_v"`
	Reference float64 `json:"reference_v"`
	Error     float64 `json:"error_mv"`
	Limit     float64 `json:"limit_mv"`
	Passed    bool    `json:"passed"`
}

// NewVoltageCheck compares two voltages. The chip has no trim for this, so a
// miss points to the board.
func NewVoltageCheck(gauge, reference float64) *VoltageCheck {
	const limit = 50 // mV: about ten counts
	miss := units.Round(1e3*(gauge-reference), 2)
	return &VoltageCheck{gauge, reference, miss, limit, math.Abs(miss) <= limit}
}

// Noise describes the gauge's readings of one steady current.
type Noise struct {
	Count         int     `json:"count"`
	Mean          float64 `json:"mean_ma"`
	Median        float64 `json:"median_ma"`
	Deviation     float64 `json:"standard_deviation_ma"`
	StandardError float64 `json:"standard_error_ma"`
	Minimum       float64 `json:"min_ma"`
	Maximum       float64 `json:"max_ma"`
	Kurtosis      float64 `json:"kurtosis"` // 3 for a normal distribution; 0 if the readings are all alike
	BinWidth      float64 `json:"bin_width_ma"`
	Histogram     []int   `json:"histogram"` // the first bin starts at Minimum
}

// NoiseOf takes readings in amperes, and the worth of one count.
func NoiseOf(amps []float64, step float64) Noise {
	const mostBins = 30
	x := make([]float64, len(amps))
	for i, a := range amps {
		x[i] = 1e3 * a
	}
	slices.Sort(x)
	n := Noise{Count: len(x), Minimum: x[0], Maximum: x[len(x)-1], Median: (x[len(x)/2] + x[(len(x)-1)/2]) / 2}
	n.Mean, n.Deviation = stat.MeanStdDev(x, nil)
	n.StandardError = stat.StdErr(n.Deviation, float64(len(x)))
	if n.Maximum > n.Minimum {
		n.Kurtosis = stat.Moment(4, x, nil) / math.Pow(stat.Moment(2, x, nil), 2)
	}
	// Whole counts to a bin, or some bins would catch more of them than others.
	counts := func(ma float64) int { return int(math.Round((ma - n.Minimum) / (1e3 * step))) }
	perBin := counts(n.Maximum)/mostBins + 1
	n.BinWidth, n.Histogram = float64(perBin)*1e3*step, make([]int, counts(n.Maximum)/perBin+1)
	for _, ma := range x {
		n.Histogram[counts(ma)/perBin]++
	}
	return n
}
