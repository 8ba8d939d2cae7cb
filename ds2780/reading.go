package ds2780

import (
	"math"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Status is the STATUS register.
type Status uint8

// The flags of STATUS.
const (
	PORF   Status = 1 << 1 // the chip has lost power; only the host clears this
	UVF    Status = 1 << 2 // the voltage fell below the sleep threshold; likewise
	LEARNF Status = 1 << 4 // a learn cycle is under way
	SEF    Status = 1 << 5 // standby empty
	AEF    Status = 1 << 6 // active empty
	CHGTF  Status = 1 << 7 // charged to full

	statusBits = PORF | UVF | LEARNF | SEF | AEF | CHGTF
)

var flags = []struct {
	flag        Status
	name, words string
}{
	{CHGTF, "CHGTF", "full"}, {AEF, "AEF", "empty"}, {SEF, "SEF", "standby empty"},
	{LEARNF, "LEARNF", "learning"}, {UVF, "UVF", "was undervoltage"}, {PORF, "PORF", "power was reset"},
}

// Names returns the datasheet names of the flags that are set.
func (s Status) Names() []string {
	names := []string{}
	for _, f := range flags {
		if s&f.flag != 0 {
			names = append(names, f.name)
		}
	}
	return names
}

// String puts the flags that are set into words.
func (s Status) String() string {
	var words []string
	for _, f := range flags {
		if s&f.flag != 0 {
			words = append(words, f.words)
		}
	}
	if words == nil {
		return "none"
	}
	return strings.Join(words, ", ")
}

// Reading holds every measurement and result register.
type Reading struct {
	Status      Status
	Voltage     physic.ElectricPotential
	Temperature physic.Temperature

	// SenseResistor is the value that scales the currents and charges below.
	// When it is zero none is known, and they are all zero.
	SenseResistor physic.ElectricResistance
	// SenseVoltage is CURRENT as the chip holds it, which needs no resistor.
	SenseVoltage physic.ElectricPotential
	// Saturated reports that CURRENT is at an end of its range, ±51.2 mV.
	Saturated bool

	Current        physic.ElectricCurrent // the last conversion; positive when charging
	AverageCurrent physic.ElectricCurrent // the mean of eight conversions
	ACR            Charge                 // the charge count, with its fraction from ACRL

	// RAAC and RSAC are the charge left until active and standby empty. They
	// are corrected for the difference between SenseResistor and 1/RSNSP.
	RAAC, RSAC Charge
	RARC, RSRC int // the same in percent

	AgeScalar float64 // AS: the share of its new capacity that the cell still has
	// The model's curves at this temperature, as shares of FULL40. The
	// alignment of these registers is unconfirmed.
	Full, ActiveEmpty, StandbyEmpty float64

	PIO bool // the level on the PIO pin
}

// results holds addresses 00–1B, so that an address is an index.
type results [regResultsEnd]byte

func (r *results) signed(addr int) int16 { return int16(word(r[addr:])) }

// decode scales the registers for a sense resistor and the chip's RSNSP.
func (r *results) decode(sense physic.ElectricResistance, conductance byte) Reading {
	current := r.signed(regCurrent)
	reading := Reading{
		Status:        Status(r[regStatus]) & statusBits,
		Voltage:       units.FromVolts(float64(r.signed(regVoltage)>>5) * voltageStep),
		Temperature:   units.FromCelsius(float64(r.signed(regTemperature)>>5) * temperatureStep),
		SenseResistor: sense,
		SenseVoltage:  units.FromVolts(float64(current) * currentStep),
		Saturated:     current == math.MaxInt16 || current == math.MinInt16,
		RARC:          int(r[regRARC]),
		RSRC:          int(r[regRSRC]),
		AgeScalar:     float64(r[regAge]) * ageStep,
		Full:          float64(word(r[regFull:])) * curveStep,
		ActiveEmpty:   float64(word(r[regActiveEmpty:])) * curveStep,
		StandbyEmpty:  float64(word(r[regStandby:])) * curveStep,
		PIO:           r[regSpecial]&1 != 0,
	}
	ohms := units.Ohms(sense)
	if ohms == 0 {
		return reading
	}
	reading.Current = units.FromAmps(float64(current) * currentStep / ohms)
	reading.AverageCurrent = units.FromAmps(float64(r.signed(regAverage)) * currentStep / ohms)
	count := float64(word(r[regACR:])) + float64(word(r[regACRL:])>>4)/4096
	reading.ACR = units.FromMilliAmpHours(count * chargeStep / ohms * 1000)
	if conductance != 0 {
		step := capacityStep / (ohms * float64(conductance))
		reading.RAAC = units.FromMilliAmpHours(float64(word(r[regRAAC:])) * step)
		reading.RSAC = units.FromMilliAmpHours(float64(word(r[regRSAC:])) * step)
	}
	return reading
}

// FullScale returns the largest current that the chip can measure through a
// sense resistor.
func FullScale(sense physic.ElectricResistance) physic.ElectricCurrent {
	return units.FromAmps(math.MaxInt16 * currentStep / units.Ohms(sense))
}
