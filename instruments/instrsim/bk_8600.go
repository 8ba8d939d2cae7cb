package instrsim

// A B&K Precision 8600. It starts in local mode with the latch on, and so would
// go on sinking below Von. Unconfirmed: CURR:RANG, and what FUNC? answers.
func init() {
	families["bk-8600"] = func(i *Instrument) device {
		p := newParser(i, "B&K PRECISION, 8600, SIMULATED, 1.37-1.42", true)
		l := newEload(p, 3, 30, [4]string{"CURRENT", "POWER", "RESISTANCE", "VOLTAGE"})
		l.latch = true
		l.ranges("[SOURce:]CURRent:RANGe")
		p.toggle("[SOURce:]REMote:SENSe", &l.sense, "0", "1")
		p.number("[SOURce:]VOLTage[:LEVel]:ON", &l.von, 0, 120, "%.3f")
		p.toggle("[SOURce:]VOLTage:LATCh[:STATe]", &l.latch, "0", "1")
		p.query("STATus:QUEStionable:CONDition?", func() string { return "0" })
		l.needsRemote()
		return l
	}
}
