package ds2780sim

import "math"

// curves returns FULL, AE and SE at the chip's temperature, in 2^-14 of FULL40.
func (c *Chip) curves() (fullCurve, activeCurve, standbyCurve int) {
	degrees := c.signed(temp) >> 8
	sum := func(slopes int) (total int) {
		for segment := range 4 {
			span := max(0, 40-10*segment-degrees)
			if segment < 3 { // the coldest slope carries on below 0 °C
				span = min(span, 10)
			}
			total += span * int(c.s.RAM[slopes+segment])
		}
		return total
	}
	const largestEmpty = 8160 // 49.8 %
	return max(1<<13, 1<<14-sum(fullSlopes)),
		min(largestEmpty, 16*int(c.s.RAM[ae40])+sum(aeSlopes)),
		min(largestEmpty, sum(seSlopes))
}

// level turns a curve value into the units of State.Count.
func (c *Chip) level(curve int) int64 { return int64(curve) * int64(c.word(full40)) >> 2 }

func (c *Chip) agedFull(fullCurve int) int64 {
	return c.level(fullCurve) * int64(c.s.RAM[ageScalar]) >> 7
}

func (c *Chip) updateResults() {
	fullCurve, activeCurve, standbyCurve := c.curves()
	c.putWord(full, fullCurve)
	c.putWord(ae, activeCurve)
	c.putWord(se, standbyCurve)

	remaining := func(emptyCurve, absolute, relative int) {
		left := max(0, c.s.Count-c.level(emptyCurve))
		// 6.25 µVh × RSNSP over 1.6 mAh is 1/256, after 12 fraction bits.
		c.putWord(absolute, int(min(math.MaxUint16, left*int64(c.s.RAM[rsnsp])>>20)))
		c.s.RAM[relative] = 0
		if span := c.agedFull(fullCurve) - c.level(emptyCurve); span > 0 {
			c.s.RAM[relative] = byte(min(100, 100*left/span))
		}
	}
	before := c.s.RAM[rarc]
	remaining(activeCurve, raac, rarc)
	remaining(standbyCurve, rsac, rsrc)

	ram := c.s.RAM
	if before/4 != ram[rarc]/4 {
		copy(c.s.EEPROM[acr:acr+2], ram[acr:])
		c.s.EEPROM[ageScalar] = ram[ageScalar]
	}
	if ram[rarc] < 90 {
		ram[status] &^= chgtf
	}
	if ram[rarc] > 5 {
		ram[status] &^= aef
	}
	if ram[rsrc] < 10 {
		ram[status] |= sef
	} else if ram[rsrc] > 15 {
		ram[status] &^= sef
	}
}

// watchVoltage applies the thresholds, whose step is four of VOLT's.
func (c *Chip) watchVoltage() {
	counts := c.word(volt) >> 5
	c.aboveVCHG = c.aboveVCHG && counts > 4*int(c.s.RAM[vchg])
	fell := c.wasAboveVAE
	if c.wasAboveVAE = counts >= 4*int(c.s.RAM[vae]); c.wasAboveVAE {
		return
	}
	_, activeCurve, _ := c.curves()
	empty := c.level(activeCurve)
	heavy := -128 * int(c.s.RAM[iae])
	switch {
	case fell && c.signed(current) < heavy && c.previous < heavy:
		c.s.RAM[status] |= learnf
		c.s.LearnCharged = false
		c.setCount(empty)
	case !c.flag(aef):
		c.setCount(min(c.s.Count, empty))
	}
	c.s.RAM[status] |= aef
}

// watchLearning ends a learn cycle whose charge was broken, or whose count ran out.
func (c *Chip) watchLearning(counts int) {
	if !c.flag(learnf) {
		return
	}
	if c.s.Count == 0 || c.s.LearnCharged && counts < 0 {
		c.s.RAM[status] &^= learnf
	}
	c.s.LearnCharged = c.s.LearnCharged || counts >= blankCounts
}

// watchTaper runs at each IAVG update and detects the end of a charge.
func (c *Chip) watchTaper() {
	average := c.signed(iavg)
	switch {
	case average <= 0 || average >= 32*int(c.s.RAM[imin]):
		c.taperedSoFar = 0
	case c.aboveVCHG:
		c.taperedSoFar++
	default:
		c.taperedSoFar = 1
	}
	c.aboveVCHG = true
	if c.taperedSoFar < 2 || c.flag(chgtf) {
		return
	}
	fullCurve, _, _ := c.curves()
	if whenNew := c.level(fullCurve); c.flag(learnf) && whenNew > 0 {
		c.setAge(int((c.s.Count<<7 + whenNew/2) / whenNew))
	}
	c.s.RAM[status] = c.s.RAM[status]&^learnf | chgtf
	c.setCount(c.agedFull(fullCurve))
}
