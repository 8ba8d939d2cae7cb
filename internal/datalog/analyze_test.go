package datalog

import "testing"

func TestChargeIsNeverADischarge(t *testing.T) {
	taper := []step{{600, 0.5, 4.2, 4.2}, {600, 0.2, 4.2, 4.199}, {600, 0.05, 4.199, 4.198}}
	for name, steps := range map[string][]step{
		"alone":         {refill},
		"between rests": {restEmpty, refill, {600, 0, 4.18, 4.15}},
		"with a taper":  append([]step{refill}, taper...),
		"with offset":   {{3600, -0.001, 3.3, 3.3}, refill, {3600, -0.001, 4.18, 4.15}},
		"nickel, -ΔV":   {{3600, 1, 1.3, 1.48}, {300, 1, 1.48, 1.47}, {3600, 0.05, 1.44, 1.40}},
	} {
		for _, sign := range []polarity{dischargeNegative, dischargePositive} {
			t.Run(name+"/"+sign.String(), func(t *testing.T) {
				analyzed(t, save(t, plainHeader+body(sign, steps...)), Options{}, 0)
			})
		}
	}
	unsigned := refill
	unsigned.amps = -1
	refused(t, save(t, plainHeader+body(dischargePositive, restFull, drain, restEmpty, unsigned)), Options{}, "does not tell charge from discharge")
	refused(t, save(t, plainHeader+body(dischargeNegative, taper...)), Options{}, "--discharge-sign")
	refused(t, save(t, bdfHeader+body(dischargePositive, restEmpty, refill)), Options{}, "--discharge-sign")
}

func TestGivenSignWinsWithAWarning(t *testing.T) {
	path := save(t, bdfHeader+body(dischargePositive, restEmpty, refill))
	noted(t, analyzed(t, path, Options{DischargeSign: "negative"}, 1), "may be swapped")
}

func TestOnlyARealChargeSplitsADischarge(t *testing.T) {
	upper, lower := step{1800, -1.5, 4.1, 3.6}, step{1800, -1.5, 3.6, 3.0}
	pause, braking := step{600, 0, 3.7, 3.7}, step{20, 1.8, 3.8, 3.8}
	log := bdfHeader + body(dischargeNegative, upper, pause, braking, lower, restEmpty, refill, drain)
	a := analyzed(t, save(t, log), Options{}, 2)
	near(t, "mAh net of braking", a.Discharges[0].MilliAmpHours, 1490, 1e-6)
	near(t, "mAh after the charge", a.Discharges[1].MilliAmpHours, 1500, 1e-6)
}

func TestStepClockAddsTheLeadIn(t *testing.T) {
	log := "Test Time (s),Step Time (s),Voltage (V),Current (A)\n0,0,4.2,0\n160,60,4.0,-1\n3700,3600,3.0,-1\n"
	a := analyzed(t, save(t, log), Options{}, 1)
	near(t, "mAh", a.Discharges[0].MilliAmpHours, 1000, 1e-6)
	noted(t, a, "from the start of the step")
}

// BenchmarkAnalyze reads a million rows.
func BenchmarkAnalyze(b *testing.B) {
	log := plainHeader + body(dischargeNegative, step{10_000_000, -0.01, 4.1, 3.0})
	path := save(b, log)
	b.SetBytes(int64(len(log)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Analyze(path, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
