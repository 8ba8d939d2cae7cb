package instrsim

func init() {
	families["scpi-dmm"] = func(i *Instrument) device {
		return newDMM(i, "Keysight Technologies,34465A,SIMULATED,A.02.17-02.40-02.17-00.52-04-01", dmmVolts,
			[]span{{1e-4, 0.05, 0.005}, {1e-3, 0.05, 0.005}, {0.01, 0.05, 0.02}, {0.1, 0.05, 0.005}, {1, 0.08, 0.01}, {3, 0.2, 0.02}}, dmmCycles...)
	}
	families["siglent-sdm3055"] = func(i *Instrument) device {
		return newFiveDigitDMM(i, "Siglent Technologies,SDM3055,SIMULATED,1.01.01.19")
	}
	families["rigol-dm3058"] = newRigolDM3058
}

// Unconfirmed: the limits, and the integration times.
func newFiveDigitDMM(i *Instrument, identity string) *dmm {
	return newDMM(i, identity,
		[]span{{0.2, 0.015, 0.004}, {2, 0.015, 0.003}, {20, 0.015, 0.004}, {200, 0.015, 0.003}, {1000, 0.015, 0.003}},
		[]span{{2e-4, 0.055, 0.005}, {2e-3, 0.055, 0.005}, {0.02, 0.095, 0.02}, {0.2, 0.07, 0.008}, {2, 0.17, 0.02}, {10, 0.25, 0.01}}, 0.3, 1, 10)
}

// newRigolDM3058 starts in Rigol's own command set, which is not emulated and has no READ?.
func newRigolDM3058(i *Instrument) device {
	m := newFiveDigitDMM(i, "Rigol Technologies,DM3058,SIMULATED,01.01.00.02.02.00")
	commands := "RIGOL"
	m.choice("CMDSET", &commands, map[string]string{"RIGOL": "RIGOL", "AGILENT": "AGILENT", "FLUKE": "FLUKE"})
	m.refusal = func() error {
		if commands != "AGILENT" {
			return errUndefined
		}
		return nil
	}
	return m
}
