package cellfit

import (
	"cmp"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	segmentDegrees = 10
	mostEmpty40    = 0.248 // of Full at 40 °C
)

// sample is a curve's level at a temperature that the logs cover.
type sample struct {
	celsius, mah float64
	chamber      float64 // the temperature before the load warmed the cell
	source       Source
}

// samples run from cold to hot.
type samples []sample

// at draws straight lines between the samples. On the cold side the last line
// carries on. On the hot side, where curves level off, it stops at the gauge's
// next point, which is as far as the gauge needs it to pass through the sample.
func (s samples) at(celsius float64) (float64, Source) {
	const nearDegrees = 2.5
	source, last := Assumed, s[len(s)-1]
	if celsius > s[0].celsius && celsius < last.celsius && s[0].source != Assumed {
		source = Interpolated
	}
	for _, x := range s {
		if min(math.Abs(x.celsius-celsius), math.Abs(x.chamber-celsius)) <= nearDegrees {
			source = x.source
		}
	}
	if len(s) == 1 {
		return last.mah, source
	}
	i := 1
	for i < len(s)-1 && s[i].celsius < celsius {
		i++
	}
	celsius = min(celsius, max(last.celsius, math.Ceil((last.celsius-nearDegrees)/segmentDegrees)*segmentDegrees))
	a, b := s[i-1], s[i]
	return a.mah + (b.mah-a.mah)*(celsius-a.celsius)/max(1, b.celsius-a.celsius), source
}

// byChamber groups the used runs by their temperature at the start, then by load.
func (r *Result) byChamber() (chambers [][][]*Run) {
	for _, runs := range grouped(r.sound(), func(run *Run) float64 { return run.startCelsius }, sameTemperature) {
		chambers = append(chambers, grouped(runs, (*Run).amps, sameLoad))
	}
	return chambers
}

// chooseLoads takes the heaviest and the lightest of the loads that were run at
// the most temperatures, and that the gauge can read.
func (r *Result) chooseLoads() error {
	var most int
	readable := units.Amps(ds2780.FullScale(cmp.Or(r.options.SenseResistor, units.FromOhms(smallestOhms))))
	for _, runs := range grouped(r.sound(), (*Run).amps, sameLoad) {
		amps := mean(runs, (*Run).amps)
		if most > 0 && amps > readable {
			break
		}
		covered := len(grouped(runs, func(run *Run) float64 { return run.startCelsius }, sameTemperature))
		if covered > most {
			most, r.lightAmps = covered, amps
		}
		if covered == most {
			r.activeAmps = amps
		}
	}
	active, light := units.Amps(r.options.ActiveLoad), units.Amps(r.options.StandbyLoad)
	if active > 0 {
		r.activeAmps, r.lightAmps = active, min(r.lightAmps, active)
	}
	if light > r.activeAmps {
		return fault.Inputf("--standby-load, %s, is above the active load, %s; lower it, or raise --active-load", current(light), current(r.activeAmps))
	}
	if light > 0 {
		r.lightAmps = light
	}
	r.setting("active load", current(r.activeAmps), active > 0, Assumed, "the heaviest load run at the most temperatures; give your device's with --active-load")
	r.setting("standby load", current(r.lightAmps), light > 0, Assumed, "the lightest load run at the most temperatures; --standby-load")
	return nil
}

// fullSamples finds how Full moves with the temperature of the charge. Only
// differences matter, so its zero is arbitrary.
func (r *Result) fullSamples() samples {
	byCharge := func(runs []*Run) [][]*Run { return grouped(runs, r.chargedAt, sameTemperature) }
	level := func(groups [][]*Run, source Source, of func(*Run) float64) (s samples) {
		for _, runs := range groups {
			celsius := mean(runs, r.chargedAt)
			s = append(s, sample{celsius, mean(runs, of), celsius, source})
		}
		return s
	}
	charged := where(r.sound(), r.showsCharge)
	var counted [][]*Run
	for _, f := range r.logs {
		if groups := byCharge(where(charged, func(run *Run) bool { return run.file == f })); len(groups) > len(counted) {
			counted = groups
		}
	}
	tapered := byCharge(where(charged, func(run *Run) bool { return run.charge.tapered() }))
	unknown := func(run *Run) bool { return !r.showsCharge(run) && !r.cycledInPlace(run) }
	if slices.ContainsFunc(r.sound(), unknown) && r.options.ChargedAt == 0 {
		r.notef("Where a log does not show the charge before a discharge, the cell is taken as fully charged at %d °C; --charged-at changes that.", roomCelsius)
	}
	switch {
	case len(counted) > 1 && len(counted) >= len(tapered):
		r.notef("Full comes from the unbroken charge count of %s.", counted[0][0].file.name)
		return level(counted, Measured, func(run *Run) float64 { return run.countMAh })
	case len(tapered) > 1:
		r.notef("The cell was charged at each temperature, but no count links the logs. Full less empty is measured; how the loss in the cold divides between them is estimated from each charge's taper.")
		return level(tapered, Estimated, func(run *Run) float64 { return -run.charge.missingMAh() })
	}
	r.notef("The logs do not show how full the cell gets at different temperatures, so Full is flat and any loss in the cold goes to the empty curves. A pack charged in the cold will hold less than the gauge says.")
	source := Assumed
	if len(charged) > 0 {
		source = Measured
	}
	return level(byCharge(r.sound())[:1], source, func(*Run) float64 { return 0 })
}

// emptySamples finds the level at which a load reaches the cut-off, at each
// temperature whose runs reach to both sides of that load.
func (r *Result) emptySamples(amps float64, full samples) samples {
	of := func(runs []*Run, source Source) sample {
		return sample{
			celsius: mean(runs, func(run *Run) float64 { return run.Celsius }),
			chamber: mean(runs, func(run *Run) float64 { return run.startCelsius }),
			source:  source,
			mah: mean(runs, func(run *Run) float64 {
				top, _ := full.at(r.chargedAt(run))
				return top - run.MAh
			}),
		}
	}
	var covered, nearest samples
	for _, loads := range r.byChamber() {
		same := slices.IndexFunc(loads, func(runs []*Run) bool { return sameLoad(mean(runs, (*Run).amps), amps) })
		above := slices.IndexFunc(loads, func(runs []*Run) bool { return mean(runs, (*Run).amps) > amps })
		switch {
		case same >= 0:
			covered = append(covered, of(loads[same], Measured))
		case above > 0:
			low, high := mean(loads[above-1], (*Run).amps), mean(loads[above], (*Run).amps)
			a, b := of(loads[above-1], Interpolated), of(loads[above], Interpolated)
			along := (amps - low) / (high - low)
			a.celsius, a.mah = a.celsius+along*(b.celsius-a.celsius), a.mah+along*(b.mah-a.mah)
			covered = append(covered, a)
		case above == 0:
			nearest = append(nearest, of(loads[0], Assumed))
		default:
			nearest = append(nearest, of(loads[len(loads)-1], Assumed))
		}
	}
	if len(covered) == 0 {
		r.warnf("no run has a load near %s, so the nearest stands in for it; add a discharge at that load", current(amps))
		return nearest
	}
	if len(nearest) > 0 {
		r.warnf("the runs at %.0f °C have no load near %s, so they do not shape that load's empty curve", nearest[0].chamber, current(amps))
	}
	return covered
}

func (r *Result) fitCurves() {
	full := r.fullSamples()
	r.samples = [3]samples{full, r.emptySamples(r.activeAmps, full), nil}
	if sameLoad(r.activeAmps, r.lightAmps) {
		r.notef("There is one load, so Standby Empty is taken to equal Active Empty. A slow discharge would show the reserve.")
		for _, s := range r.samples[1] {
			s.source = Assumed
			r.samples[2] = append(r.samples[2], s)
		}
	} else {
		r.samples[2] = r.emptySamples(r.lightAmps, full)
	}
	if len(r.samples[1]) == 1 {
		r.warnf("the curves are flat, since the runs cover only %.0f °C; the gauge will promise too much where it is colder", r.samples[1][0].celsius)
	}
	// The gauge counts from standby empty at 40 °C. If active empty lies too far
	// above that, the standby reserve gives way, since RARC matters more.
	top, _ := full.at(40)
	standby, _ := r.samples[2].at(40)
	active, _ := r.samples[1].at(40)
	zero := max(min(standby, active), (active-mostEmpty40*top)/(1-mostEmpty40))
	for c, s := range r.samples {
		for i := range s {
			s[i].mah -= zero
		}
		for p := range r.Points {
			r.Points[p].Celsius = float64(p * segmentDegrees)
			level := r.Points[p].levels()[c]
			level.MAh, level.Source = s.at(r.Points[p].Celsius)
		}
	}
	r.confine()
}

var curveNames = [3]string{"Full", "Active Empty", "Standby Empty"}

// confine moves each level to the nearest that the chip can hold. The limits,
// as shares of Full at 40 °C, leave room for rounding.
func (r *Result) confine() {
	const mostStep, leastFull, mostEmpty, noticeable = 0.155, 0.505, 0.495, 0.005
	hottest := len(r.Points) - 1
	full40 := r.Points[hottest].Full.MAh
	for p := hottest; p >= 0; p-- {
		point := &r.Points[p]
		bounds := [3][2]float64{{full40, full40}, {0, mostEmpty40 * full40}, {0, 0}}
		if p < hottest {
			warmer, step := r.Points[p+1], mostStep*full40
			bounds[0] = [2]float64{max(warmer.Full.MAh-step, leastFull*full40), warmer.Full.MAh}
			bounds[1] = [2]float64{warmer.ActiveEmpty.MAh, min(warmer.ActiveEmpty.MAh+step, mostEmpty*full40)}
			bounds[2] = [2]float64{warmer.StandbyEmpty.MAh, warmer.StandbyEmpty.MAh + step}
		}
		for c, level := range point.levels() {
			held := min(max(level.MAh, bounds[c][0]), bounds[c][1])
			if level == &point.StandbyEmpty {
				held = min(held, point.ActiveEmpty.MAh)
			}
			if math.Abs(held-level.MAh) > noticeable*full40 {
				r.warnf("%s at %g °C was moved from %s to %s mAh, the nearest that the gauge's curve can take",
					curveNames[c], point.Celsius, units.Number(level.MAh, 4), units.Number(held, 4))
				level.Source = Assumed
			}
			level.MAh = tidy(held)
		}
	}
}
