package instrsim

// it8500 is an ITECH IT8511A+ that speaks SCPI. Von only starts it, and Voff stops it.
// Unconfirmed: that Voff switches the input off, and what FUNC? answers.
type it8500 struct {
	*eload
	voff float64
}

func init() {
	families["itech-it8500"] = func(i *Instrument) device {
		p := newParser(i, "ITECH Ltd, IT8511A+, SIMULATED, 1.21-1.28", true)
		l := &it8500{eload: newEload(p, 3, 30, [4]string{"CURRENT", "POWER", "RESISTANCE", "VOLTAGE"})}
		l.latch = true
		l.ranges("[SOURce:]CURRent:RANGe")
		p.toggle("SYSTem:SENSe[:STATe]", &l.sense, "0", "1")
		p.number("[SOURce:]VOLTage[:LEVel]:ON", &l.von, 0, 150, "%.2f")
		p.number("[SOURce:]VOLTage[:LEVel]:OFF", &l.voff, 0, 150, "%.2f")
		p.query("STATus:QUEStionable:CONDition?", func() string { return "0" })
		l.needsRemote()
		return l
	}
}

func (l *it8500) drive(volts, ohms float64) float64 {
	amps := l.eload.drive(volts, ohms)
	if amps < 0 && volts+amps*ohms < l.voff {
		l.input, l.started = false, false
		return 0
	}
	return amps
}
