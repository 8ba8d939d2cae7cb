package instrsim

import "fmt"

// A Rigol DL3021, of the kind that follows each reading with a stray zero.
// Unconfirmed: that Von latches, and the spelling of what queries answer.
func init() {
	families["rigol-dl3000"] = func(i *Instrument) device {
		p := newParser(i, "RIGOL TECHNOLOGIES,DL3021,SIMULATED,00.01.05.00.01", true)
		b := newBatteryLoad(newEload(p, 4, 40, [4]string{"CC", "CP", "CR", "CV"}))
		b.afterReading, b.latch = "\n0", true
		b.ranges("[SOURce:]CURRent:RANGe")
		p.number("[SOURce:]CURRent:VON", &b.von, 0, 150, "%.3f")
		p.toggle("[SOURce:]SENSe", &b.sense, "0", "1")
		p.query("STATus:QUEStionable:CONDition?", func() string { return "0" })

		mode := "FIX"
		p.choice("[SOURce:]FUNCtion:MODE", &mode, map[string]string{"FIXed": "FIX", "BATTery": "BATT"})
		b.afterSetting(func() { b.testing = mode == "BATT" })
		const battery = "[SOURce:]BATTary" // so spelt by Rigol
		b.ranges(battery + ":RANGe")
		p.number(battery+"[:LEVel][:IMMediate]", &b.level, 0, b.highAmps, "%.4f")
		p.number(battery+":VSTop", &b.stopVolts, 0, 150, "%.3f")
		p.number(battery+":CSTop", &b.stopMAh, 0, 999999, "%.0f")
		p.number(battery+":TIMestop", &b.stopSec, 0, 999999, "%.0f")
		p.toggle(battery+":VENabstop", &b.onVolts, "0", "1")
		p.toggle(battery+":CENabstop", &b.onMAh, "0", "1")
		p.toggle(battery+":TENabstop", &b.onSec, "0", "1")
		p.query("MEASure:CAPability?", func() string { return fmt.Sprintf("%.3f%s", b.mAh, b.afterReading) })
		return b
	}
}
