package instrsim

import (
	"math"
	"strconv"
	"time"
)

// span is a range of a converter, with its maker's limits in per cent.
type span struct{ full, ofReading, ofRange float64 }

// spanFor returns the first range that holds x when stretched by reach, or else the last.
func spanFor(spans []span, x, reach float64) span {
	for _, s := range spans {
		if math.Abs(x) <= s.full*reach {
			return s
		}
	}
	return spans[len(spans)-1]
}

func (s span) with(f flaw, x float64) float64 { return f.on(x, s.ofReading/100, s.full*s.ofRange/100) }

// scientific writes a reading with its sign.
func scientific(x float64, decimals int) string {
	if math.Signbit(x) {
		return strconv.FormatFloat(x, 'E', decimals, 64)
	}
	return "+" + strconv.FormatFloat(x, 'E', decimals, 64)
}

// smu is what the Keithley source-measure units share. Of their two source
// functions only voltage is emulated.
type smu struct {
	*parser
	spans    []span
	offShare float64 // of the range: the limit of the 0 V source that "off" is by default

	enabled, autorange, fourWire          bool
	function, offState                    string
	volts, voltsRange, limit, fixed, nplc float64

	amps    float64 // as last driven
	inLimit bool

	setVolts, setAmps, readVolts, readAmps flaw
}

const (
	smuReach  = 1.05
	smuFormat = "%+.6E"
)

var smuOffStates = map[string]string{"NORMal": "NORM", "HIMPedance": "HIMP", "ZERO": "ZERO", "GUARd": "GUAR"}

func newSMU(i *Instrument, identity string, offShare float64, spans []span) *smu {
	s := &smu{
		parser: newParser(i, identity, true), spans: spans, offShare: offShare,
		setVolts: i.newFlaw(), setAmps: i.newFlaw(), readVolts: i.newFlaw(), readAmps: i.newFlaw(),
	}
	s.reset()
	s.query("*OPC?", func() string { return "1" })
	s.toggle("OUTPut[:STATe]", &s.enabled, "0", "1")
	s.choice("SOURce:FUNCtion[:MODE]", &s.function, map[string]string{"VOLTage": "VOLT"})
	s.number("SOURce:VOLTage[:LEVel]", &s.volts, -21, 21, smuFormat)
	s.number("SOURce:VOLTage:RANGe", &s.voltsRange, 0, 21, smuFormat)
	s.number("[SENSe:]CURRent[:DC]:NPLCycles", &s.nplc, 0.01, 10, smuFormat)
	s.toggle("[SENSe:]CURRent[:DC]:RANGe:AUTO", &s.autorange, "0", "1")
	s.on("[SENSe:]CURRent[:DC]:RANGe[:UPPer]", func(arg string) (string, error) {
		x, err := parseNumber(arg, 0, smuReach)
		if err == nil {
			s.fixed, s.autorange = spanFor(s.spans, x, smuReach).full, false
		}
		return "", err
	})
	return s
}

func (s *smu) reset() {
	s.enabled, s.autorange, s.fourWire, s.function, s.offState = false, true, false, "VOLT", "NORM"
	s.volts, s.voltsRange, s.limit, s.nplc = 0, 20, 105e-6, 1
}

// addLimit adds the current limit, and the query whether it is what holds the current.
func (s *smu) addLimit(header, level string) {
	s.number(header+level, &s.limit, 1e-9, smuReach, smuFormat)
	s.query(header+":TRIPped?", func() string {
		if s.enabled && s.inLimit {
			return "1"
		}
		return "0"
	})
}

func (s *smu) isOn() bool { return s.enabled }

func (s *smu) drive(volts, ohms float64) float64 {
	if !s.enabled && s.offState == "HIMP" {
		s.amps = 0
		return 0
	}
	most := s.limit
	if !s.autorange {
		most = min(most, s.fixed*smuReach)
	}
	on := spanFor(s.spans, most, smuReach)
	target, limit := 0.0, on.full*s.offShare
	if s.enabled {
		target, limit = s.setVolts.on(s.volts, 0.00015, 0.0024), max(0, on.with(s.setAmps, most))
	}
	free := (target - volts) / ohms
	s.amps, s.inLimit = max(-limit, min(limit, free)), math.Abs(free) >= limit
	return s.amps
}

// measure takes a reading of the terminals.
func (s *smu) measure() (volts, amps float64) {
	s.takes += time.Duration(s.nplc * float64(40*time.Millisecond))
	on := spanFor(s.spans, s.amps, smuReach)
	return s.readVolts.on(s.scene.Volts, 0.00015, 0.001) + s.noise(20e-6), on.with(s.readAmps, s.amps) + s.noise(on.full*2e-6)
}
