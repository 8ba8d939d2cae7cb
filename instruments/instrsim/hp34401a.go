package instrsim

func init() { families["hp-34401a"] = newHP34401A }

// newHP34401A is the meter as its RS-232 port shows it.
func newHP34401A(i *Instrument) device {
	m := newDMM(i, "HEWLETT-PACKARD,34401A,SIMULATED,11-5-2", dmmVolts,
		[]span{{0.01, 0.05, 0.02}, {0.1, 0.05, 0.005}, {1, 0.1, 0.01}, {3, 0.12, 0.02}}, dmmCycles...)
	m.replyEnd = "\r\n"
	remote := false
	m.action("SYSTem:REMote", func() { remote = true })
	m.action("SYSTem:LOCal", func() { remote = false })
	m.refusal = func() error {
		if !remote {
			return scpiError{550, "Command not allowed in local"}
		}
		return nil
	}
	return m
}
