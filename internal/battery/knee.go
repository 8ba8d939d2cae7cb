package battery

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Knee is the model of Saha, Saha and Goebel: voltage against SOC as two lines.
// As a lifetime model it counts charge to the knee, their critical point.
type Knee struct {
	MilliAmpHours                    float64
	FullVolts, KneeVolts, EmptyVolts float64
	KneeSOC                          float64 // per cent
}

func (k *Knee) parameters() []parameter {
	return []parameter{
		{key: "capacity_mah", value: &k.MilliAmpHours}, {key: "full_v", value: &k.FullVolts},
		{key: "knee_v", value: &k.KneeVolts}, {key: "knee_soc_pct", value: &k.KneeSOC}, {key: "empty_v", value: &k.EmptyVolts, zero: true},
	}
}

// SOC is the per cent left at a voltage, under a load like the fitted one.
func (k *Knee) SOC(volts float64) float64 {
	if volts < k.KneeVolts {
		return max(0, k.KneeSOC*(volts-k.EmptyVolts)/(k.KneeVolts-k.EmptyVolts))
	}
	return min(100, k.KneeSOC+(100-k.KneeSOC)*(volts-k.KneeVolts)/(k.FullVolts-k.KneeVolts))
}

// SecondsToKnee is the time from a voltage to the knee, at a mean current.
func (k *Knee) SecondsToKnee(volts, amps float64) float64 {
	return max(0, 3600*k.ampHours()/amps*(k.SOC(volts)-k.KneeSOC)/100)
}

func (k *Knee) ampHours() float64 { return k.MilliAmpHours / 1000 }

func (k *Knee) full(conditions) State { return newCount(k.ampHours() * (1 - k.KneeSOC/100)) }

// fit smooths the slowest run, and tries each point of it as the knee.
func (k *Knee) fit(runs []Run, _ float64) error {
	const points, smoothed = 200, 5
	run := runs[0]
	if !run.hasVoltage() {
		return errNoVoltage
	}
	ampHours, volts := run.AmpHours(), mat.NewVecDense(points, nil)
	soc := func(i float64) float64 { return 1 - i/points }
	for i := range points {
		var sum float64
		for j := range smoothed {
			sum += run.voltsAt(ampHours * (1 - soc(float64(i)+(float64(j)+0.5)/smoothed)))
		}
		volts.SetVec(i, sum/smoothed)
	}
	least, lines := math.Inf(1), mat.NewDense(points, 3, nil)
	for i := 2; i < points-2; i++ {
		knee := soc(float64(i))
		for j := range points {
			above := soc(float64(j)+0.5) - knee
			lines.SetRow(j, []float64{1, max(0, above), min(0, above)})
		}
		var c, miss mat.VecDense
		if c.SolveVec(lines, volts) != nil || c.AtVec(1) <= 0 || c.AtVec(2) <= c.AtVec(1) {
			continue
		}
		miss.MulVec(lines, &c)
		miss.SubVec(&miss, volts)
		if norm := miss.Norm(2); norm < least {
			least = norm
			*k = Knee{1000 * ampHours, c.AtVec(0) + c.AtVec(1)*(1-knee), c.AtVec(0), max(0, c.AtVec(0)-c.AtVec(2)*knee), 100 * knee}
		}
	}
	if math.IsInf(least, 1) {
		return errors.New("the voltage of the slowest run has no knee; discharge further")
	}
	return nil
}
