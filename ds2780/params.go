package ds2780

import (
	"fmt"
	"math"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Params is the parameter block, addresses 60–7C: CONTROL, AB, the cell model,
// RSGAIN, RSTC and the read-only factory gain.
type Params [regParamsEnd - regControl]byte

// ModelBytes is the cell model as the chip holds it, addresses 62–77.
type ModelBytes [regGain - regRated]byte

// Control is the CONTROL register.
type Control uint8

// The bits of CONTROL. The others are reserved and are written back as found.
const (
	RNAOP Control = 1 << 4 // Read ROM is command 39, not 33
	PMOD  Control = 1 << 5 // sleep when DQ stays low for 2 s
	UVEN  Control = 1 << 6 // sleep below 2.45 V

	controlBits = RNAOP | PMOD | UVEN
)

// Gain is RSGAIN, the factor on every current reading, in steps of 1/1024.
type Gain uint16

// The gain that changes nothing, and the largest that the register holds.
const (
	UnityGain Gain = 0x0400
	MaxGain   Gain = 0x07FF
)

// NewGain returns the gain nearest to factor, or an error if none is near.
func NewGain(factor float64) (Gain, error) {
	steps := math.Round(factor * float64(UnityGain))
	if !(steps >= 1 && steps <= float64(MaxGain)) {
		return 0, fault.Inputf("a gain of %.4g does not fit RSGAIN, which holds 0.001 to 1.999; check the value of the sense resistor", factor)
	}
	return Gain(steps), nil
}

// Factor returns the gain as a number near 1.
func (g Gain) Factor() float64 { return float64(g) / float64(UnityGain) }

// String prints the register and its meaning, such as "042C (1.0430)".
func (g Gain) String() string { return fmt.Sprintf("%04X (%.4f)", uint16(g), g.Factor()) }

// Bias is AB, which the chip adds to the charge count at every conversion, in
// steps of 1.5625 µV across the sense resistor.
type Bias int8

// NewBias returns the bias nearest to a sense voltage given in microvolts.
func NewBias(microvolts float64) (Bias, error) {
	steps := math.Round(microvolts / (currentStep * 1e6))
	if !(steps >= math.MinInt8 && steps <= math.MaxInt8) {
		return 0, fault.Inputf("a bias of %.4g µV does not fit AB, which holds -200 to 198 µV; look for a current that should not flow", microvolts)
	}
	return Bias(steps), nil
}

// Microvolts returns the bias as a sense voltage.
func (b Bias) Microvolts() float64 { return float64(b) * currentStep * 1e6 }

// Tempco is RSTC, the sense resistor's temperature coefficient, in steps of
// 30.5 ppm/°C. Zero turns the compensation off.
type Tempco uint8

// NewTempco returns the coefficient nearest to ppm per °C.
func NewTempco(ppm float64) (Tempco, error) {
	steps := math.Round(ppm / tempcoStep)
	if !(steps >= 0 && steps <= math.MaxUint8) {
		return 0, fault.Inputf("%.4g ppm/°C does not fit RSTC, which holds 0 to 7778 ppm/°C; use a sense resistor in that range, or leave RSTC at 0", ppm)
	}
	return Tempco(steps), nil
}

// PPM returns the coefficient in ppm per °C.
func (t Tempco) PPM() float64 { return float64(t) * tempcoStep }

// Control returns the defined bits of CONTROL.
func (p *Params) Control() Control { return Control(p[0]) & controlBits }

// SetControl sets the defined bits of CONTROL.
func (p *Params) SetControl(c Control) { p[0] = p[0]&^byte(controlBits) | byte(c&controlBits) }

// Bias returns AB.
func (p *Params) Bias() Bias { return Bias(p[regBias-regControl]) }

// SetBias sets AB.
func (p *Params) SetBias(b Bias) { p[regBias-regControl] = byte(b) }

// Model returns the cell model's bytes.
func (p *Params) Model() ModelBytes { return ModelBytes(p[regRated-regControl:]) }

// SetModel sets the cell model and leaves the calibration and CONTROL alone.
func (p *Params) SetModel(m ModelBytes) { copy(p[regRated-regControl:], m[:]) }

// Gain returns RSGAIN.
func (p *Params) Gain() Gain { return Gain(word(p[regGain-regControl:])) & MaxGain }

// SetGain sets RSGAIN. Its five undefined top bits stay as found.
func (p *Params) SetGain(g Gain) {
	pair := p[regGain-regControl:]
	putWord(pair, word(pair)&^uint16(MaxGain)|uint16(g&MaxGain))
}

// Tempco returns RSTC.
func (p *Params) Tempco() Tempco { return Tempco(p[regTempco-regControl]) }

// SetTempco sets RSTC.
func (p *Params) SetTempco(t Tempco) { p[regTempco-regControl] = byte(t) }

// FactoryGain returns FRSGAIN, the gain that the chip was shipped with.
func (p *Params) FactoryGain() Gain { return Gain(word(p[regFactoryGain-regControl:])) & MaxGain }
