package ds2780sim

import (
	"math"
	"time"
)

const (
	// A conversion of one count adds 1/4096 of an ACR step, which sets its length.
	conversionTime = 3515625 * time.Microsecond
	tickTime       = conversionTime / 8

	sleepVolts  = 2.45
	blankCounts = 64 // charge under 100 µV is not counted
)

// Inputs are the physical quantities at the chip's pins.
type Inputs struct {
	Volts      float64
	SenseVolts float64 // positive when charging
	Celsius    float64
}

type converters struct {
	sinceTick   time.Duration
	ticks       int
	senseSum    float64 // volt-seconds in this conversion
	conversions int
	averageSum  int
	previous    int  // the conversion before the one in CURRENT
	offsetDue   bool // the next conversion measures the converter's offset
	skipCount   bool // and is not counted, because ACR was written

	steady       time.Duration // since DQ last moved
	aboveVCHG    bool          // all through this IAVG period
	taperedSoFar int           // IAVG updates in a row that looked like the end of a charge
	wasAboveVAE  bool
}

// Advance lets d pass with steady inputs.
func (c *Chip) Advance(d time.Duration, in Inputs) {
	c.advanceCopy(d)
	for d > 0 {
		step := min(d, tickTime-c.sinceTick)
		d -= step
		c.steady += step
		if c.s.RAM[control]&uven != 0 && in.Volts < sleepVolts && c.steady > 2*time.Second {
			c.s.RAM[status] &^= learnf // asleep: registers are kept, nothing is measured
			continue
		}
		c.senseSum += in.SenseVolts * step.Seconds()
		if c.sinceTick += step; c.sinceTick == tickTime {
			c.sinceTick = 0
			c.tick(in)
		}
	}
}

func quantise(x, step float64, lowest, highest int) int {
	return int(max(float64(lowest), min(float64(highest), math.Round(x/step))))
}

func (c *Chip) tick(in Inputs) {
	c.putWord(volt, quantise(in.Volts+c.s.Flaws.VoltageError, 4.88e-3, 0, 1023)<<5)
	c.putWord(temp, quantise(in.Celsius+c.s.Flaws.CelsiusOffset, 0.125, -1024, 1023)<<5)
	if in.Volts < sleepVolts {
		c.s.RAM[status] |= uvf
	}
	c.watchVoltage()
	if c.ticks++; c.ticks%8 == 0 {
		c.convert()
		c.updateResults()
	}
}

func (c *Chip) convert() {
	mean := c.senseSum / conversionTime.Seconds()
	c.senseSum = 0
	c.conversions++
	c.previous = c.signed(current)
	// While the converter measures its own offset, the last value stands.
	if !c.offsetDue && c.conversions%1024 != 0 {
		c.putWord(current, c.digitise(mean))
	}
	now := c.signed(current)
	if !c.skipCount {
		c.accumulate(now)
	}
	c.offsetDue, c.skipCount = false, false
	c.watchLearning(now)
	if c.averageSum += now; c.conversions%8 == 0 {
		c.putWord(iavg, c.averageSum/8)
		c.averageSum = 0
		c.watchTaper()
	}
}

func (c *Chip) digitise(senseVolts float64) int {
	flaws := c.s.Flaws
	raw := (senseVolts + flaws.OffsetVolts + flaws.NoiseVolts*c.noise.NormFloat64()) * (1 + flaws.Gain)
	gain := float64(c.word(rsgain)&0x7FF) / 1024
	celsius := float64(c.signed(temp)>>5) * 0.125
	gain /= 1 + float64(c.s.RAM[rstc])*30.5e-6*(celsius-25)
	return quantise(raw*gain, 1.5625e-6, math.MinInt16, math.MaxInt16)
}

func (c *Chip) accumulate(counts int) {
	if counts > 0 && counts < blankCounts {
		counts = 0
	}
	before := c.s.Count
	c.setCount(before + int64(counts) + int64(int8(c.s.RAM[ab])))
	if c.s.Count >= before {
		return
	}
	c.s.Discharged += before - c.s.Count
	if perStep := 32 * int64(c.word(ac)) << 12; perStep > 0 && c.s.Discharged >= perStep {
		c.s.Discharged -= perStep
		c.setAge(int(c.s.RAM[ageScalar]) - 1)
	}
}

func (c *Chip) setCount(count int64) {
	c.s.Count = max(0, min(count, 1<<28-1))
	c.putWord(acr, int(c.s.Count>>12))
	c.putWord(acrl, int(c.s.Count&0xFFF)<<4)
}

func (c *Chip) setAge(age int) { c.s.RAM[ageScalar] = byte(max(0x3F, min(age, 0x80))) }
