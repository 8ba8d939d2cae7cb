package instruments_test

import (
	"math"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

func (s *subject) output() instruments.Output {
	if s.role == "load" {
		return s.Set.Load
	}
	return s.Set.Source
}

// sign is that of the current, and of the way that the voltage goes.
func (s *subject) sign() float64 { return map[string]float64{"load": -1, "source": 1}[s.role] }

// startAt asks for amps, up to a limit of volts.
func (s *subject) startAt(amps, volts float64) error {
	i, v := units.FromAmps(amps), units.FromVolts(volts)
	if s.role == "load" {
		return s.Set.Load.Sink(s.t.Context(), instruments.Demand{Current: i, Peak: units.FromAmps(0.2), Cutoff: v})
	}
	return s.Set.Source.Supply(s.t.Context(), instruments.Offer{Current: i, Voltage: v})
}

// limit is one that the cell does not meet for some minutes.
func (s *subject) limit() float64           { return map[string]float64{"load": 3.4, "source": 4.1}[s.role] }
func (s *subject) start(amps float64) error { return s.startAt(amps, s.limit()) }
func (s *subject) mustStart()               { rigtest.Must(s.t, s.start(usualAmps)) }

const (
	usualAmps = 0.1
	// How far a setting may be out on the coarsest of the instruments.
	ampsSlack, voltsSlack = 0.012, 0.035
)

// measure requires that a reading, if there is one, is true.
func (s *subject) measure() (instruments.Reading, error) {
	s.t.Helper()
	r, err := s.output().Measure(s.t.Context())
	if err == nil {
		truth := s.Truth()
		s.requireNear("the measured current", units.Amps(r.Current), truth.Amps, units.Amps(r.Accuracy.At(r.Current)))
		s.requireNear("the measured voltage", units.Volts(r.Voltage), truth.Volts, voltsSlack+math.Abs(truth.Amps)*units.Ohms(s.Cell.Model.SenseResistor))
	}
	return r, err
}

func (s *subject) requireNoCurrent() {
	s.t.Helper()
	s.RequireOff(s.t)
	s.requireNear("the current with the output off", s.Truth().Amps, 0, 1e-6)
}

// abandon lets longer pass than the cell can take, with no host.
func (s *subject) abandon() {
	s.t.Helper()
	for range 50 {
		if truth := s.Truth(); (truth.Volts-s.limit())*s.sign() > voltsSlack || truth.Amps*s.sign() > usualAmps+ampsSlack || truth.Amps*s.sign() < -ampsSlack {
			s.t.Fatalf("left alone with a limit of %g V, the cell came to %.3f V at %.3f A", s.limit(), truth.Volts, truth.Amps)
		} else if !truth.OutputOn {
			return
		}
		s.wait(80 * time.Second)
	}
}

// guarded says whether the instrument claims to keep the cell safe by itself.
func (s *subject) guarded() bool { return s.output().Abilities().Caution == "" }

func TestConformanceCurrentFlows(t *testing.T) {
	conform(t, "load source", func(t *testing.T, first *subject) {
		for seed := range uint64(8) {
			s := first.another(seed)
			s.requireNoCurrent()
			for step, amps := range []float64{usualAmps, 0.05, 0.12} {
				began := s.Clock.Now()
				rigtest.Must(t, s.start(amps))
				r, err := s.measure()
				rigtest.Must(t, err)
				if took, pace := s.Clock.Now().Sub(began), s.output().Abilities().Pace; step > 0 && took > pace {
					t.Errorf("a change of level took %v, but its pace is %v", took, pace)
				}
				s.requireNear("the true current", s.Truth().Amps, s.sign()*amps, ampsSlack)
				if r.Limited {
					t.Errorf("it is limited at %v", r.Voltage)
				}
			}
			rigtest.Must(t, s.output().Off(t.Context()))
			s.requireNoCurrent()
			s.mustStart()
			s.requireNear("the current after a second start", s.Truth().Amps, s.sign()*usualAmps, ampsSlack)
			s.requireNoneRejected()
		}
	})
}

func TestConformanceLevelChangesWithoutABreak(t *testing.T) {
	conform(t, "load source", func(t *testing.T, s *subject) {
		s.mustStart()
		s.tamper(func(i *instrsim.Instrument) {
			i.Drop = func(w string) bool {
				if !i.On() {
					t.Errorf("the output was off before %q", w)
				}
				return false
			}
		})
		rigtest.Must(t, s.start(0.05))
	})
}

func TestConformanceOutOfRange(t *testing.T) {
	conform(t, "load source", func(t *testing.T, s *subject) {
		can := s.output().Abilities()
		for _, level := range [][2]float64{
			{0, s.limit()}, {-usualAmps, s.limit()}, {units.Amps(can.MinCurrent) / 2, s.limit()}, {units.Amps(can.MaxCurrent) * 1.01, s.limit()},
			{usualAmps, 0}, {usualAmps, -1}, {usualAmps, units.Volts(can.MaxVoltage) * 1.01},
		} {
			if s.startAt(level[0], level[1]) == nil {
				t.Errorf("%g A and %g V were accepted", level[0], level[1])
			}
			s.requireNoCurrent()
		}
		s.requireNoneRejected()
	})
}

func TestConformanceHostGone(t *testing.T) {
	conform(t, "load source", func(t *testing.T, s *subject) {
		// A source holds its voltage even if it cautions that it never stops.
		if s.role == "load" && !s.guarded() {
			t.Skip(s.output().Abilities().Caution)
		}
		s.mustStart()
		s.abandon()
		if moved := (s.Truth().Volts - s.restVolts) * s.sign(); moved < 0.05 {
			t.Errorf("it stopped early: the cell moved by only %.3f V", moved)
		}
		if r, err := s.measure(); err != nil && s.Truth().OutputOn || err == nil && !r.Limited {
			t.Errorf("at its limit it reports %+v, %v", r, err)
		}
	})
}

func TestConformanceLoadOnAnEmptyCell(t *testing.T) {
	conform(t, "load", func(t *testing.T, s *subject) {
		if s.guarded() {
			rigtest.Must(t, s.startAt(usualAmps, s.restVolts-0.01))
			if r, err := s.measure(); err != nil || !r.Limited {
				t.Errorf("a cell that sags to the cut-off at once gives %+v, %v", r, err)
			}
		}
	})
}

func TestConformanceDroppedWhileStarting(t *testing.T) {
	conform(t, "load source", func(_ *testing.T, s *subject) {
		s.eachDrop(func(*subject) {}, func(s *subject) error { return s.start(usualAmps) }, func(s *subject, err error) {
			if err == nil {
				s.requireNear("the current after a start that succeeded", s.Truth().Amps, s.sign()*usualAmps, ampsSlack)
			}
			if s.role == "source" || s.guarded() {
				s.abandon()
			}
			rigtest.Must(s.t, s.Set.Off())
			s.requireNoCurrent()
		})
	})
}

func TestConformanceDroppedWhileChanging(t *testing.T) {
	conform(t, "load source", func(_ *testing.T, s *subject) {
		s.eachDrop((*subject).mustStart, func(s *subject) error { return s.start(0.05) }, func(s *subject, err error) {
			if err == nil {
				s.requireNear("the current after a change that succeeded", s.Truth().Amps, s.sign()*0.05, ampsSlack)
			}
		})
	})
}

func TestConformanceDroppedWhileStopping(t *testing.T) {
	conform(t, "load source", func(_ *testing.T, s *subject) {
		s.eachDrop(func(s *subject) {
			s.mustStart()
			// The tail of a reading may still be on its way, and must not pass for "off".
			s.tamper(func(i *instrsim.Instrument) { i.Split = true })
			_, err := s.measure()
			rigtest.Must(s.t, err)
		}, func(s *subject) error { return s.output().Off(s.t.Context()) }, func(s *subject, err error) {
			if err != nil {
				rigtest.Must(s.t, s.Set.Off())
			}
			s.requireNoCurrent()
		})
	})
}

func TestConformanceOff(t *testing.T) {
	conform(t, "load source", func(t *testing.T, s *subject) {
		s.mustStart()
		s.tamper(func(i *instrsim.Instrument) { i.Mute = true })
		if s.output().Off(t.Context()) == nil {
			t.Error("silence passed for off")
		}
		// Off has to act although no reply comes in time.
		s.tamper(func(i *instrsim.Instrument) { i.Mute, i.Late = false, time.Minute })
		_ = s.output().Off(t.Context())
		s.requireNoCurrent()
	})
}

func TestConformanceMeasureWhileOff(t *testing.T) {
	conform(t, "load source", func(t *testing.T, s *subject) {
		for range 2 { // before it was ever on, and after
			began := s.Clock.Now()
			if r, err := s.output().Measure(t.Context()); err == nil {
				s.requireNear("the current", units.Amps(r.Current), 0, units.Amps(r.Accuracy.At(r.Current)))
			}
			if took := s.Clock.Now().Sub(began); took >= 2*time.Second {
				t.Errorf("it waited %v", took)
			}
			s.requireNoCurrent()
			s.mustStart()
			rigtest.Must(t, s.output().Off(t.Context()))
		}
	})
}

func TestConformanceOutputReplies(t *testing.T) {
	conform(t, "load source", func(t *testing.T, s *subject) {
		rigtest.Must(t, s.start(0.05))
		s.survivesBadReplies(func() error {
			r, err := s.measure()
			if err == nil && r.Limited {
				t.Errorf("it is limited at %v", r.Voltage)
			}
			return err
		})
	})
}
