package datalog

import "math"

// meter integrates one discharge, leaving out the rests at its two ends.
type meter struct {
	restAmps    float64
	taperAmps   float64 // below which a current may be dying away
	cutoffVolts float64 // 0 for none
	ended       bool    // by cutoffVolts
	running     totals  // up to the latest row
	kept        totals  // up to the latest row under load
	emptied     totals  // up to the first of the latest stops at one voltage
	stops       int
}

// totals are trapezoid integrals from the first row under load. Each quantity
// runs straight across the rows that lack it.
type totals struct {
	start       float64
	first, last Row // with a current
	rows        int
	charge      float64 // ampere-seconds delivered
	peakAmps    float64
	widest      interval

	firstVolts  float64
	lastPowered Row     // with a current and a voltage
	joules      float64 // up to lastPowered
	unpriced    float64 // ampere-seconds since lastPowered

	firstWarm, lastWarm Row // with a temperature
	degreeSeconds       float64
}

// interval is the time between two rows, the later on the given line.
type interval struct {
	line    int
	seconds float64
}

func (m *meter) add(row Row, leadIn float64) {
	t := &m.running
	if m.ended {
		return
	}
	loaded := row.Amps < -m.restAmps || t.rows > 0 && m.holds(row)
	if !loaded && t.rows > 0 && m.kept.last.Line == t.last.Line {
		m.noteRest()
	}
	if t.rows == 0 {
		if !loaded {
			return
		}
		t.start, t.first, t.last = row.Seconds-leadIn, row, row
		t.last.Seconds = t.start
	}
	if !math.IsNaN(row.Celsius) {
		t.addTemperature(row)
	}
	if !math.IsNaN(row.Amps) {
		t.addCurrent(row)
	}
	if loaded {
		m.kept, m.ended = *t, m.cutoffVolts > 0 && row.Volts <= m.cutoffVolts
	}
}

func (t *totals) addCurrent(row Row) {
	seconds := row.Seconds - t.last.Seconds
	charge := -(t.last.Amps + row.Amps) / 2 * seconds
	t.charge += charge
	t.unpriced += charge
	t.peakAmps = max(t.peakAmps, -row.Amps)
	if seconds > t.widest.seconds && t.rows > 0 && charge > 0 {
		t.widest = interval{row.Line, seconds}
	}
	if !math.IsNaN(row.Volts) {
		switch before := t.lastPowered; before.Line {
		case 0:
			t.firstVolts, t.joules = row.Volts, t.unpriced*row.Volts
		case t.last.Line:
			t.joules -= (before.Amps*before.Volts + row.Amps*row.Volts) / 2 * seconds
		default:
			t.joules += t.unpriced * (before.Volts + row.Volts) / 2
		}
		t.lastPowered, t.unpriced = row, 0
	}
	t.last = row
	t.rows++
}

func (t *totals) addTemperature(row Row) {
	if t.firstWarm.Line == 0 {
		t.firstWarm, t.lastWarm = row, row
	}
	t.degreeSeconds += (t.lastWarm.Celsius + row.Celsius) / 2 * (row.Seconds - t.lastWarm.Seconds)
	t.lastWarm = row
}

// hasGap reports an interval far longer than the others, and long enough to matter.
func (t *totals) hasGap() bool {
	const timesUsual, shareOfAll = 20, 0.02
	all := t.last.Seconds - t.first.Seconds
	usual := (all - t.widest.seconds) / float64(t.rows-2)
	return t.rows > timesUsual && t.widest.seconds > timesUsual*usual && t.widest.seconds > shareOfAll*all
}

func (t *totals) discharge() Discharge {
	const secondsPerHour = 3600
	d := Discharge{
		Start:         t.start,
		End:           t.last.Seconds,
		MilliAmpHours: t.charge / secondsPerHour * 1000,
		WattHours:     (t.joules + t.unpriced*t.lastPowered.Volts) / secondsPerHour,
		MeanAmps:      t.charge / (t.last.Seconds - t.start),
		PeakAmps:      t.peakAmps,
		StartVolts:    t.firstVolts,
		EndVolts:      t.lastPowered.Volts,
		MeanCelsius:   math.NaN(),
	}
	if t.lastPowered.Line == 0 {
		d.WattHours, d.StartVolts, d.EndVolts = math.NaN(), math.NaN(), math.NaN()
	}
	if seconds := t.lastWarm.Seconds - t.firstWarm.Seconds; seconds > 0 {
		d.MeanCelsius = t.degreeSeconds / seconds
	} else if t.firstWarm.Line > 0 {
		d.MeanCelsius = t.firstWarm.Celsius
	}
	return d
}
