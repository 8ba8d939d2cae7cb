package calibrate

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// From the datasheet, as voltages across the sense resistor.
const (
	countVolts       = 1.5625e-6
	worstOffsetVolts = 12.5e-6
	// With less, one count is more than RSGAIN's step.
	leastSenseVolts = 1.6e-3
	// The converter ends at 51.2 mV, and the gain may be some percent high.
	mostSenseVolts = 46e-3
)

// steadyShare is the most that a current may wander, as a deviation over its mean.
const steadyShare = 0.005

// point is one current as the gauge and the reference saw it, in amperes.
type point struct {
	forced           physic.ElectricCurrent
	gauge, reference []float64
	accuracy         instruments.Accuracy // of the reference
	ohms, celsius    float64
}

func mean(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	return stat.Mean(x, nil)
}

func deviation(x []float64) float64 {
	if len(x) < 2 {
		return 0
	}
	return stat.StdDev(x, nil)
}

func amps(x float64) string { return units.FormatCurrent(units.FromAmps(x)) }

// referenceLimit is the most that the reference may be off, in amperes.
func (p point) referenceLimit() float64 {
	return units.Amps(p.accuracy.At(units.FromAmps(mean(p.reference))))
}

func (p point) gaugeSteady() bool {
	const noiseVolts = 10e-6
	return deviation(p.gauge) <= steadyShare*math.Abs(mean(p.gauge))+noiseVolts/p.ohms
}

func (p point) checkReference() error {
	if deviation(p.reference) <= steadyShare*math.Abs(mean(p.reference))+p.referenceLimit() {
		return nil
	}
	return p.unsteady("reference", p.reference)
}

func (p point) unsteady(whose string, x []float64) error {
	return fault.Hardwaref("the %s current is unsteady: %s ± %s; check the leads, and disconnect any other load", whose, amps(mean(x)), amps(deviation(x)))
}

// gaugeScatter is the standard uncertainty that noise leaves in the mean of one
// of the points. They are pooled, and with few readings it is widened so that
// doubling it still covers 95 %.
func gaugeScatter(points ...point) float64 {
	var squares, freedom, n float64
	for _, p := range points {
		if len(p.gauge) > 1 {
			n = float64(len(p.gauge))
			squares, freedom = squares+(n-1)*stat.Variance(p.gauge, nil), freedom+n-1
		}
	}
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) / 2 * math.Sqrt(squares/freedom/n)
}

func (p point) referenceScatter() float64 {
	return deviation(p.reference) / math.Sqrt(float64(max(1, len(p.reference))))
}

// slope returns how much the gauge's reading moved for each ampere of the
// reference's. An empty zero makes it a plain ratio.
func slope(zero, loaded point) (float64, error) {
	gauge, reference := mean(loaded.gauge)-mean(zero.gauge), mean(loaded.reference)-mean(zero.reference)
	switch ratio := gauge / reference; {
	case math.Abs(reference) < units.Amps(loaded.forced)/4 || math.Abs(reference)*loaded.ohms < 0.9*leastSenseVolts:
		return 0, fault.Hardwaref("the reference shows only %s of the %s asked for, which is too small; check the leads and the meter's fuse",
			amps(math.Abs(reference)), units.FormatCurrent(loaded.forced))
	case ratio < -0.05:
		return 0, fault.Hardwaref("the current is reversed: the gauge shows %s and the reference %s; swap the meter's leads, or check which way the sense resistor is wired",
			amps(gauge), amps(reference))
	default:
		return ratio, nil
	}
}
