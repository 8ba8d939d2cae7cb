package instruments_test

import (
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/units"
)

// draw makes amps flow into the pack, by no instrument.
func (s *subject) draw(amps float64) { s.Draw(func(time.Time, float64) float64 { return -amps }) }

// readMeter requires that each reading, if there is one, is true.
func (s *subject) readMeter(accuracy instruments.Accuracy) error {
	s.t.Helper()
	i, err := s.Set.Meter.Current(s.t.Context())
	if err == nil {
		s.requireNear("the measured current", units.Amps(i), s.Truth().Amps, units.Amps(accuracy.At(i)))
	}
	return err
}

func (s *subject) readVoltmeter() error {
	s.t.Helper()
	v, err := s.Set.Meter.Voltage(s.t.Context())
	if err == nil {
		s.requireNear("the measured voltage", units.Volts(v), s.Truth().Volts, 0.005)
	}
	return err
}

func (s *subject) expect(amps float64) instruments.Accuracy {
	s.t.Helper()
	accuracy, err := s.Set.Meter.Expect(s.t.Context(), units.FromAmps(amps))
	rigtest.Must(s.t, err)
	return accuracy
}

func TestConformanceMeterReads(t *testing.T) {
	conform(t, "meter", func(t *testing.T, first *subject) {
		for seed := range uint64(8) {
			s := first.another(seed)
			for _, amps := range []float64{0.005, 0.08, 0.3} {
				s.draw(0)
				rigtest.Must(t, s.readVoltmeter())
				accuracy := s.expect(amps)
				if limit := units.Amps(accuracy.At(units.FromAmps(amps))); limit <= 0 || limit > amps/50 {
					t.Errorf("it claims %g A at %g A", limit, amps)
				}
				for _, flowing := range []float64{-amps, amps, 0} {
					s.draw(flowing)
					rigtest.Must(t, s.readMeter(accuracy))
				}
			}
			s.requireNoneRejected()
		}
	})
}

func TestConformanceMeterOutOfRange(t *testing.T) {
	conform(t, "meter", func(t *testing.T, s *subject) {
		if _, err := s.Set.Meter.Expect(t.Context(), s.Set.Meter.Abilities().MaxCurrent*2); err == nil {
			t.Error("twice its greatest current was accepted")
		}
		s.expect(0.005)
		s.draw(-0.5)
		if i, err := s.Set.Meter.Current(t.Context()); err == nil {
			t.Errorf("an overload was read as %v", i)
		}
	})
}

func TestConformanceMeterDropped(t *testing.T) {
	conform(t, "meter", func(_ *testing.T, s *subject) {
		s.eachDrop(func(*subject) {}, func(s *subject) error {
			accuracy, err := s.Set.Meter.Expect(s.t.Context(), units.FromAmps(0.05))
			if err != nil {
				return err
			}
			s.draw(-0.005)
			if err := s.readVoltmeter(); err != nil {
				return err
			}
			return s.readMeter(accuracy)
		}, func(s *subject, _ error) { rigtest.Must(s.t, s.readMeter(s.expect(0.05))) })
	})
}

func TestConformanceMeterReplies(t *testing.T) {
	conform(t, "meter", func(_ *testing.T, s *subject) {
		accuracy, amps := s.expect(0.05), 0.02
		s.survivesBadReplies(func() error {
			amps = -amps * 0.99 // so that an old reading is a wrong one
			s.draw(amps)
			return s.readMeter(accuracy)
		})
	})
}

func (s *subject) hold(celsius float64) error {
	return s.Set.Chamber.Hold(s.t.Context(), units.FromCelsius(celsius))
}

// readChamber requires that a reading, if there is one, is that of the air.
func (s *subject) readChamber(celsius float64) error {
	s.t.Helper()
	got, err := s.Set.Chamber.Temperature(s.t.Context())
	if err == nil {
		s.requireNear("the measured temperature", units.Celsius(got), celsius, 1.5)
	}
	return err
}

func (s *subject) requireSettlesAt(celsius float64) {
	s.t.Helper()
	s.wait(90 * time.Minute)
	s.requireNear("the cell's temperature", s.Truth().Celsius, celsius, 1.5)
}

func TestConformanceChamberHolds(t *testing.T) {
	conform(t, "chamber", func(t *testing.T, s *subject) {
		for _, celsius := range []float64{40, -5} {
			rigtest.Must(t, s.hold(celsius))
			s.requireSettlesAt(celsius)
			rigtest.Must(t, s.readChamber(celsius))
		}
		s.survivesBadReplies(func() error { return s.readChamber(-5) })
		rigtest.Must(t, s.Set.Chamber.Standby(t.Context()))
		s.wait(6 * time.Hour)
		s.requireNear("the temperature on standby", s.Truth().Celsius, 25, 5)
		s.requireNoneRejected()
	})
}

func TestConformanceChamberOutOfRange(t *testing.T) {
	conform(t, "chamber", func(t *testing.T, s *subject) {
		for _, celsius := range []float64{-200, 400} {
			if s.hold(celsius) == nil {
				t.Errorf("%g °C was accepted", celsius)
			}
		}
		s.requireSettlesAt(25)
	})
}

func TestConformanceChamberDropped(t *testing.T) {
	conform(t, "chamber", func(_ *testing.T, s *subject) {
		s.eachDrop(func(*subject) {}, func(s *subject) error { return s.hold(40) }, func(s *subject, err error) {
			if err == nil {
				s.requireSettlesAt(40)
			}
		})
	})
}
