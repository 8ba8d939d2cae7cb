package instrsim

func init() {
	families["keysight-34461a"] = func(i *Instrument) device {
		return newDMM(i, "Keysight Technologies,34461A,SIMULATED,A.02.14-02.40-02.14-00.49-01-01", dmmVolts,
			[]span{{1e-4, 0.05, 0.025}, {1e-3, 0.05, 0.006}, {0.01, 0.05, 0.02}, {0.1, 0.05, 0.005}, {1, 0.1, 0.01}, {3, 0.2, 0.02}}, dmmCycles...)
	}
}
