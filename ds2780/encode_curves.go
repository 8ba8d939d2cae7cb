package ds2780

import (
	"fmt"
	"math"
)

// The ranges of the chip's FULL, AE and SE results, in curve steps.
const (
	lowestFull   = 8192 // 50 %
	highestEmpty = 8160 // 49.8 %
)

// modelCurve is one of the three curves of a Model.
type modelCurve struct {
	name, what string
	slopes     int     // address
	colder     float64 // the sign of its change as the cell cools
	of         func(*CurvePoint) *Charge
}

var (
	fullCurve    = modelCurve{"Full", "full", regFullSlopes, -1, func(p *CurvePoint) *Charge { return &p.Full }}
	activeCurve  = modelCurve{"ActiveEmpty", "active empty", regActiveSlopes, 1, func(p *CurvePoint) *Charge { return &p.ActiveEmpty }}
	standbyCurve = modelCurve{"StandbyEmpty", "standby empty", regStandbySlopes, 1, func(p *CurvePoint) *Charge { return &p.StandbyEmpty }}

	modelCurves = []modelCurve{fullCurve, activeCurve, standbyCurve}
)

// level returns the curve as the chip computes it at a point, in curve steps.
func (c modelCurve) level(b ModelBytes, point int) float64 {
	var level float64
	switch c.slopes {
	case regFullSlopes:
		level = 1 / curveStep
	case regActiveSlopes:
		level = float64(b.from(regEmpty40)[0]) * empty40Step / curveStep
	}
	for p := point; p < hottestPoint; p++ {
		level += c.colder * segmentDegrees * float64(*b.slope(c.slopes, p))
	}
	return level
}

func (e *modelEncoder) putCurves() {
	for _, c := range modelCurves {
		// One refusal for a curve: a single wrong number upsets its neighbours too.
		if e.pointsInOrder(c) && e.putAnchor(c) && e.putSlopes(c) {
			e.checkRange(c)
		}
	}
}

func (e *modelEncoder) point(c modelCurve, point int) Charge { return *c.of(&e.model.Curves[point]) }

// share converts a fraction of the full charge at 40 °C.
func (e *modelEncoder) share(fraction float64) Charge {
	return Charge(fraction * float64(e.model.Curves[hottestPoint].Full))
}

func (e *modelEncoder) fraction(charge float64) float64 {
	return charge / float64(e.model.Curves[hottestPoint].Full)
}

func (e *modelEncoder) refusePoint(c modelCurve, point int, cause, remedy string) bool {
	e.refuse(c.name, point, fmt.Sprintf("%s at %d °C, %v, %s", c.what, point*segmentDegrees, e.point(c, point), cause), remedy)
	return false
}

func (e *modelEncoder) pointsInOrder(c modelCurve) bool {
	for p := hottestPoint; p >= 0; p-- {
		switch value, full := e.point(c, p), e.point(fullCurve, p); {
		case value < 0:
			return e.refusePoint(c, p, "is negative", "count every curve upwards from standby empty at 40 °C")
		case c.colder > 0 && value >= full && full > 0:
			return e.refusePoint(c, p, fmt.Sprintf("is not below full, %v", full),
				"give the charge that is left in the cell at empty, not the charge that it delivered")
		}
	}
	return true
}

// putAnchor stores where an empty curve stands at 40 °C.
func (e *modelEncoder) putAnchor(c modelCurve) bool {
	value := e.point(c, hottestPoint)
	switch c.slopes {
	case regStandbySlopes:
		if value != 0 {
			return e.refusePoint(c, hottestPoint, "must be 0, because the gauge counts from there",
				fmt.Sprintf("subtract %v from every point of all three curves", value))
		}
	case regActiveSlopes:
		count := nearestCount(e.fraction(float64(value)) / empty40Step)
		if count > math.MaxUint8 {
			return e.refusePoint(c, hottestPoint,
				fmt.Sprintf("is too large: AE40 holds up to %v, 24.9 %% of full", e.share(math.MaxUint8*empty40Step)),
				"measure it with a lighter load or a lower cut-off voltage")
		}
		e.bytes.from(regEmpty40)[0] = byte(count)
	}
	return true
}

func (e *modelEncoder) putSlopes(c modelCurve) bool {
	const segmentStep = segmentDegrees * curveStep
	for p := hottestPoint - 1; p >= 0; p-- {
		warmer := e.point(c, p+1)
		neighbour := fmt.Sprintf("the %v at %d °C", warmer, (p+1)*segmentDegrees)
		count := nearestCount(c.colder * e.fraction(float64(e.point(c, p)-warmer)) / segmentStep)
		switch {
		case count < 0:
			side, way := "below", "rise"
			if c.colder < 0 {
				side, way = "above", "fall"
			}
			return e.refusePoint(c, p, fmt.Sprintf("is %s %s, but the gauge's curve can only %s as the cell cools", side, neighbour, way),
				"check that the values are in the order of their temperatures, or make the two equal")
		case count > math.MaxUint8:
			return e.refusePoint(c, p,
				fmt.Sprintf("is too far from %s: a slope holds up to %v in 10 °C", neighbour, e.share(math.MaxUint8*segmentStep)),
				"check both values, or spread the change over the next segment")
		}
		*e.bytes.slope(c.slopes, p) = byte(count)
	}
	return true
}

// checkRange judges the rounded curve, since that is the one the chip adds up.
func (e *modelEncoder) checkRange(c modelCurve) {
	const remedy = "check the value, or flatten the cold end of the curve and do not rely on the gauge there"
	for p := hottestPoint; p >= 0; p-- {
		switch level := c.level(e.bytes, p); {
		case c.colder < 0 && level < lowestFull:
			e.refusePoint(c, p, fmt.Sprintf("is too low once rounded: the gauge goes down to %v, 50 %% of full at 40 °C", e.share(lowestFull*curveStep)), remedy)
			return
		case c.colder > 0 && level > highestEmpty:
			e.refusePoint(c, p, fmt.Sprintf("is too high once rounded: the gauge goes up to %v, 49.8 %% of full at 40 °C", e.share(highestEmpty*curveStep)), remedy)
			return
		}
	}
}
