package report

import (
	"math"

	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Flow is what went into and out of the pack in a step or a cycle.
type Flow struct {
	InMAh      *float64 `json:"charged_mah"`
	OutMAh     *float64 `json:"discharged_mah"`
	OutWh      *float64 `json:"discharged_wh"`
	EndVolts   *float64 `json:"end_v"`
	MaxCelsius *float64 `json:"max_temp_c"`
	ASEnd      *float64 `json:"as_end_pct"`
}

// Step is a step as it was carried out.
type Step struct {
	Number int `json:"step"`
	runlog.Step
	Flow
}

// Cycle is the rows of the log that share a cycle count.
type Cycle struct {
	Number  int     `json:"cycle"`
	Start   float64 `json:"start_s"`
	Seconds float64 `json:"duration_s"`
	Flow
}

// stretch sums the rows of one step or cycle.
type stretch struct {
	number             int
	start, end         float64
	hasCurrent         bool
	in, out, joules    float64
	volts, celsius, as float64
}

func newStretch(number int, start float64) stretch {
	return stretch{number: number, start: start, volts: nan, celsius: nan, as: nan}
}

func (p *stretch) add(s *runlog.Sample, coulombs, joules float64) {
	p.end, p.hasCurrent = s.Seconds, p.hasCurrent || known(s.Amps)
	p.in, p.out = p.in+max(coulombs, 0), p.out+max(-coulombs, 0)
	if joules < 0 {
		p.joules -= joules
	}
	p.volts, p.celsius = latest(p.volts, s.Volts), highest(p.celsius, s.Celsius)
	if !s.Gauge.Missing() {
		p.as = s.Gauge.AS
	}
}

func (p *stretch) flow() Flow {
	f := Flow{EndVolts: figure(p.volts, 4), MaxCelsius: figure(p.celsius, 2), ASEnd: figure(p.as, percentDecimals)}
	if p.hasCurrent {
		f.InMAh, f.OutMAh = figure(p.in/coulombsPerMilliAmpHour, 3), figure(p.out/coulombsPerMilliAmpHour, 3)
		f.OutWh = figure(p.joules/secondsPerHour, 6)
	}
	return f
}

// ledger books the charge between two rows to the later one's step and cycle.
type ledger struct {
	step, cycle          stretch
	steps, cycles        ends[stretch]
	seconds, amps, watts float64 // at the last reading of current
}

func newLedger() *ledger { return &ledger{amps: nan} }

func (l *ledger) add(s row) {
	var coulombs, joules float64
	switch {
	case s.gap:
		l.amps = nan
	case known(s.Amps):
		watts := s.Amps * latest(l.step.volts, s.Volts)
		if half := (s.Seconds - l.seconds) / 2; known(l.amps) {
			coulombs, joules = half*(s.Amps+l.amps), half*(watts+l.watts)
		}
		l.seconds, l.amps, l.watts = s.Seconds, s.Amps, watts
	}
	turn(&l.step, &l.steps, s.Step, s.Seconds)
	turn(&l.cycle, &l.cycles, s.Cycle, s.Seconds)
	l.step.add(&s.Sample, coulombs, joules)
	l.cycle.add(&s.Sample, coulombs, joules)
}

// turn files the open stretch and opens the next, if the number has changed.
func turn(open *stretch, closed *ends[stretch], number int, seconds float64) {
	if number == open.number {
		return
	}
	if open.number > 0 {
		closed.add(*open)
	}
	*open = newStretch(number, seconds)
}

// close fills in the summary's steps and cycles.
func (l *ledger) close(records []runlog.Step, s *Summary) {
	turn(&l.step, &l.steps, 0, 0)
	turn(&l.cycle, &l.cycles, 0, 0)
	flows := map[int]Flow{}
	for _, p := range l.steps.kept() {
		flows[p.number] = p.flow()
	}
	var steps ends[Step]
	for i, record := range records {
		record.Start, record.End = units.Round(record.Start, secondDecimals), units.Round(record.End, secondDecimals)
		steps.add(Step{i + 1, record, flows[i+1]})
	}
	s.Steps, s.StepCount = steps.kept(), steps.count
	s.Cycles, s.CycleCount = []Cycle{}, l.cycles.count
	for _, p := range l.cycles.kept() {
		s.Cycles = append(s.Cycles, Cycle{p.number, units.Round(p.start, secondDecimals), units.Round(p.end-p.start, secondDecimals), p.flow()})
	}
}

func latest(old, reading float64) float64 {
	if known(reading) {
		return reading
	}
	return old
}

func highest(old, reading float64) float64 {
	return math.Max(latest(reading, old), latest(old, reading))
}
