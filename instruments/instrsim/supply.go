package instrsim

// supplyLimits are a maker's limits, each a share of the value and a floor.
type supplyLimits struct{ setVolts, setAmps, readVolts, readAmps [2]float64 }

// supplyStage is one channel of a bench supply, which can source but not sink.
// The pack is wired to a supply's first channel; the others are open.
type supplyStage struct {
	on           bool
	volts, amps  float64 // as set
	ovp, ocp     float64
	ovpOn, ocpOn bool
	// overVolts and overAmps latch a trip.
	overVolts, overAmps bool

	bench   *Instrument
	wired   bool
	limits  supplyLimits
	flaws   [4]flaw
	flowing float64
	inCC    bool
}

func newSupplyStage(i *Instrument, wired bool, limits supplyLimits) *supplyStage {
	return &supplyStage{bench: i, wired: wired, limits: limits, flaws: [4]flaw{i.newFlaw(), i.newFlaw(), i.newFlaw(), i.newFlaw()}}
}

func (s *supplyStage) isOn() bool { return s.on }

func (s *supplyStage) trueVolts() float64 {
	return s.flaws[0].on(s.volts, s.limits.setVolts[0], s.limits.setVolts[1])
}

func (s *supplyStage) drive(volts, ohms float64) float64 {
	if s.flowing, s.inCC = 0, false; !s.on {
		return 0
	}
	limit := max(0, s.flaws[1].on(s.amps, s.limits.setAmps[0], s.limits.setAmps[1]))
	wanted := max(0, (s.trueVolts()-volts)/max(ohms, 1e-6))
	amps := min(wanted, limit)
	switch {
	case s.ovpOn && volts+amps*ohms > s.ovp:
		s.on, s.overVolts = false, true
	case s.ocpOn && amps > s.ocp:
		s.on, s.overAmps = false, true
	default:
		s.flowing, s.inCC = amps, wanted > limit
	}
	return s.flowing
}

func (s *supplyStage) constantCurrent() bool { return s.on && s.inCC }

func (s *supplyStage) readVolts() float64 {
	volts := 0.0
	if s.wired {
		volts = s.bench.scene.Volts
	} else if s.on {
		volts = s.trueVolts()
	}
	return max(0, s.flaws[2].on(volts, s.limits.readVolts[0], s.limits.readVolts[1])+s.bench.noise(0.0002))
}

func (s *supplyStage) readAmps() float64 {
	if !s.on {
		return 0
	}
	return max(0, s.flaws[3].on(s.flowing, s.limits.readAmps[0], s.limits.readAmps[1])+s.bench.noise(0.0001))
}

// supplyStages is all of a supply's channels.
type supplyStages []*supplyStage

func (all supplyStages) drive(volts, ohms float64) float64 { return all[0].drive(volts, ohms) }

func (all supplyStages) isOn() bool {
	for _, s := range all {
		if s.on {
			return true
		}
	}
	return false
}
