package report

import (
	"fmt"

	"github.com/gaugebench/gaugebench/internal/runlog"
)

const (
	// settleSeconds covers the gauge's first two conversions, which straddle
	// the moment that the load came on.
	settleSeconds = 7.1
	// fewestReadings is how many settled gauge readings a score needs.
	fewestReadings = 5
	// A gap counts once it is longer than harmlessGap of the discharge. Past
	// mostLost in all, a figure would be more guess than measurement.
	harmlessGap = 0.01
	mostLost    = 0.1
	// mostHidden is the share of the charge that the gaps of a resumed run may hide.
	mostHidden = 0.01

	coulombsPerMilliAmpHour = 3.6
	secondsPerHour          = 3600
)

// meanCurrent is the gauge's mean current so far, positive when discharging.
type meanCurrent struct{ integral }

func (m *meanCurrent) read(t float64, g runlog.Gauge) {
	if t >= settleSeconds {
		m.add(t, -g.Amps)
	}
}

// timeLeft is the gauge's prediction in seconds. There is none unless the pack
// has been discharging on the whole.
func (m *meanCurrent) timeLeft(g runlog.Gauge) float64 {
	if amps := m.mean(); amps > 0 {
		return g.RAAC * coulombsPerMilliAmpHour / amps
	}
	return nan
}

// totals is what the first pass learns of a discharge. Times count from its start.
type totals struct {
	runlog.Discharge

	amps, watts, celsius        integral // current and power are positive when discharging
	ampsSquared                 integral
	ampsCoverage, gaugeCoverage coverage

	gaugeAmps      meanCurrent
	firstGauge     runlog.Gauge
	firstGaugeTime float64

	hottest, as float64
	hiddenMAh   float64
}

func newTotals(d runlog.Discharge) totals {
	t := totals{Discharge: d, firstGauge: runlog.NoGauge(), hottest: nan, as: nan}
	t.ampsCoverage.harmless = max(harmlessGap*t.seconds(), settleSeconds)
	t.gaugeCoverage = t.ampsCoverage
	return t
}

func (d *totals) seconds() float64 { return max(d.End-d.Start, 0) }

func (d *totals) add(t float64, s row) {
	if s.gap {
		d.amps.cut, d.watts.cut = true, true
	}
	d.hottest = highest(d.hottest, s.Celsius)
	d.amps.add(t, -s.Amps)
	d.ampsSquared.add(t, s.Amps*s.Amps)
	d.watts.add(t, -s.Amps*s.Volts)
	d.celsius.add(t, s.Celsius)
	d.ampsCoverage.add(t, known(s.Amps))
	d.gaugeCoverage.add(t, !s.Gauge.Missing())
	if s.Gauge.Missing() {
		return
	}
	if d.firstGauge.Missing() {
		d.firstGauge, d.firstGaugeTime = s.Gauge, t
	}
	d.as = s.Gauge.AS
	d.gaugeAmps.read(t, s.Gauge)
}

// lost returns the share of the discharge that lies in long gaps.
func (d *totals) lost(c coverage) float64 { return c.lostBy(d.seconds()) / d.seconds() }

// whole integrates over the discharge, if the current is known well enough.
func (d *totals) whole(n integral) float64 {
	if d.lost(d.ampsCoverage) > mostLost {
		return nan
	}
	return n.upTo(d.seconds())
}

// coulombs returns the net charge delivered.
func (d *totals) coulombs() float64 { return d.whole(d.amps) }

// predictedLifetime uses the mean current of the whole discharge, so that it
// judges the gauge and not how steady the load was.
func (d *totals) predictedLifetime() float64 {
	return d.firstGaugeTime + d.gaugeAmps.timeLeft(d.firstGauge)
}

// unscored says why the gauge's errors cannot be known, or gives "".
func (d *totals) unscored() string {
	switch {
	case !d.ReachedCutoff:
		return "it stopped before its cut-off, so the true SOC and lifetime are unknown"
	case d.amps.readings == 0:
		return "the log has no current for it"
	case !known(d.coulombs()):
		return fmt.Sprintf("the log has no current for %.0f %% of it", 100*d.lost(d.ampsCoverage))
	case d.coulombs() <= 0:
		return "it took no charge from the pack"
	case d.hiddenMAh*coulombsPerMilliAmpHour > mostHidden*d.coulombs():
		return fmt.Sprintf("a gap may hide %s, which is over %g %% of its charge", number(&d.hiddenMAh, 3, " mAh"), 100*mostHidden)
	case d.gaugeAmps.readings < fewestReadings:
		return fmt.Sprintf("it has too few gauge readings (%d after the first %g s, and %d are needed)",
			d.gaugeAmps.readings, settleSeconds, fewestReadings)
	case d.lost(d.gaugeCoverage) > mostLost:
		return fmt.Sprintf("it has too few gauge readings (none for %.0f %% of its time)", 100*d.lost(d.gaugeCoverage))
	}
	return ""
}
