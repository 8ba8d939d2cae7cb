package report

import (
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/units"
)

var checkpointPercents = [...]int{0, 10, 25, 50, 75, 90}

const (
	// latestCheckpoint is the share of the discharge by which a reading may
	// miss a checkpoint and still stand for it.
	latestCheckpoint = 0.05
	// loadedShare of the mean current tells a row under load from one taken
	// just after the switch, where the voltage has already sprung back.
	loadedShare = 0.05
)

// moment sets one gauge reading against the truth.
type moment struct {
	elapsed                 float64
	trueSOC, rarc           float64
	trueLeft, predictedLeft float64
	modelLeft               float64
}

func (m moment) socError() float64 { return m.rarc - m.trueSOC }

func (m moment) lifetimeError() float64 { return m.errorOf(m.predictedLeft) }

func (m moment) modelError() float64 { return m.errorOf(m.modelLeft) }

func (m moment) errorOf(left float64) float64 {
	return 100 * (left - m.trueLeft) / (m.elapsed + m.trueLeft)
}

// score is the second pass over a discharge, which knows how it ends.
type score struct {
	totals
	scored bool
	curves *curves // nil unless this discharge is shown in full

	delivered      integral
	ampsSoFar      meanCurrent
	soc, lifetime  errorStats
	endVolts, rarc float64
	emptyAt        float64
	checkpoints    []Checkpoint
	byModel        modelScore
}

// curves are the plotted series of one discharge.
type curves struct {
	trueSOC, rarc, socError, predictedLeft, lifetimeError page.Trace
	modelLeft, modelError                                 page.Trace

	voltsByCharge page.Trace
	mostMAh       float64 // a trace cannot go back, as the charge may
}

func (c *curves) add(m moment) {
	c.trueSOC.Add(m.elapsed, m.trueSOC)
	c.rarc.Add(m.elapsed, m.rarc)
	c.socError.Add(m.elapsed, m.socError())
	c.predictedLeft.Add(m.elapsed, m.predictedLeft)
	c.lifetimeError.Add(m.elapsed, m.lifetimeError())
	c.modelLeft.Add(m.elapsed, m.modelLeft)
	c.modelError.Add(m.elapsed, m.modelError())
}

func (c *curves) lift() {
	if c == nil {
		return
	}
	for _, trace := range []*page.Trace{&c.trueSOC, &c.rarc, &c.socError, &c.predictedLeft, &c.lifetimeError, &c.modelLeft, &c.modelError, &c.voltsByCharge} {
		trace.Break()
	}
}

func newScore(t totals) *score {
	return &score{totals: t, scored: t.unscored() == "", endVolts: nan, rarc: nan, emptyAt: nan, checkpoints: []Checkpoint{}}
}

func (d *score) add(t float64, s row) {
	if s.gap {
		d.delivered.cut = true
		d.curves.lift()
	}
	if known(s.Volts) && -s.Amps > loadedShare*max(d.amps.mean(), 0) {
		d.endVolts = s.Volts
	}
	d.delivered.add(t, -s.Amps)
	m := moment{elapsed: t, trueSOC: d.trueSOC(t), rarc: nan, trueLeft: d.seconds() - t, predictedLeft: nan, modelLeft: nan}
	d.byModel.add(s, &m)
	if !s.Gauge.Missing() {
		d.ampsSoFar.read(t, s.Gauge)
		d.rarc = s.Gauge.RARC
		m.rarc, m.predictedLeft = s.Gauge.RARC, d.ampsSoFar.timeLeft(s.Gauge)
		if d.scored {
			d.judge(m)
		}
	}
	if c := d.curves; c != nil {
		c.add(m)
		c.mostMAh = highest(c.mostMAh, d.delivered.upTo(t)/coulombsPerMilliAmpHour)
		c.voltsByCharge.Add(c.mostMAh, s.Volts)
	}
}

func (d *score) trueSOC(t float64) float64 {
	coulombs := d.delivered.upTo(t)
	if !known(coulombs) { // no current has been read yet
		coulombs = d.amps.first * t
	}
	return 100 * (1 - coulombs/d.coulombs())
}

func (d *score) judge(m moment) {
	d.soc.add(m.elapsed, m.socError())
	d.lifetime.add(m.elapsed, m.lifetimeError())
	if m.rarc <= 0 && !known(d.emptyAt) {
		d.emptyAt = m.elapsed
	}
	for _, percent := range checkpointPercents[len(d.checkpoints):] {
		late := m.elapsed - float64(percent)/100*d.seconds()
		if late < -sameTime {
			return
		}
		point := Checkpoint{Percent: percent}
		if late <= latestCheckpoint*d.seconds() {
			point = d.checkpoint(percent, m)
		}
		d.checkpoints = append(d.checkpoints, point)
	}
}

func (d *score) checkpoint(percent int, m moment) Checkpoint {
	if percent == 0 { // there is no mean current so far
		m.predictedLeft = d.predictedLifetime() - m.elapsed
	}
	return Checkpoint{
		Percent:       percent,
		Elapsed:       figure(m.elapsed, secondDecimals),
		TrueSOC:       figure(m.trueSOC, percentDecimals),
		RARC:          figure(m.rarc, percentDecimals),
		SOCError:      figure(m.socError(), percentDecimals),
		TrueLeft:      figure(m.trueLeft, secondDecimals),
		PredictedLeft: figure(m.predictedLeft, secondDecimals),
		LifetimeError: figure(m.lifetimeError(), percentDecimals),
		ModelLeft:     figure(m.modelLeft, secondDecimals),
		ModelError:    figure(m.modelError(), percentDecimals),
	}
}

func (d *score) summary() Discharge {
	seconds, coulombs := d.seconds(), d.coulombs()
	s := Discharge{
		Start:         units.Round(d.Start, secondDecimals),
		Seconds:       units.Round(seconds, secondDecimals),
		MilliAmpHours: figure(coulombs/coulombsPerMilliAmpHour, 3),
		WattHours:     figure(d.whole(d.watts)/secondsPerHour, 6),
		EndVolts:      figure(d.endVolts, 4),
		MeanMilliAmps: figure(-1000*coulombs/seconds, 4),
		MeanCelsius:   figure(d.celsius.mean(), 2),
		ReachedCutoff: d.ReachedCutoff,
		TempRise:      figure(d.hottest-d.celsius.first, 2),
		ASEnd:         figure(d.as, percentDecimals),
		GapMAh:        units.Round(d.hiddenMAh, 3),
		Unscored:      Optional(d.unscored()),
		RARCAtEnd:     figure(d.rarc, percentDecimals),
		Checkpoints:   d.checkpoints,
		ModelScore:    d.byModel.summary(d.scored),
	}
	if !d.scored {
		return s
	}
	s.SOCErrorMean, s.SOCErrorWorst = d.soc.figures()
	s.LifetimeErrorMean, s.LifetimeErrorWorst = d.lifetime.figures()
	s.PredictedLifetime = figure(d.predictedLifetime(), secondDecimals)
	s.LifetimeErrorStart = figure(100*(d.predictedLifetime()-seconds)/seconds, percentDecimals)
	s.EmptyEarly = figure(seconds-d.emptyAt, secondDecimals)
	for _, percent := range checkpointPercents[len(s.Checkpoints):] {
		s.Checkpoints = append(s.Checkpoints, Checkpoint{Percent: percent})
	}
	return s
}
