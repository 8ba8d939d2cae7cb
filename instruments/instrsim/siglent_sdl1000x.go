package instrsim

import "fmt"

// A Siglent SDL1020X. It has no error queue, and refuses battery values outside
// battery mode, where a real one may crash. A battery test is at constant
// current only. Unconfirmed: that the latch is on at first.
func init() {
	families["siglent-sdl1000x"] = func(i *Instrument) device {
		p := newParser(i, "Siglent Technologies,SDL1020X,SIMULATED,1.1.1.23R4", false)
		b := newBatteryLoad(newEload(p, 5, 30, [4]string{"CURRENT", "POWER", "RESISTANCE", "VOLTAGE"}))
		b.latch = true
		p.choice("[SOURce:]FUNCtion", &b.function, map[string]string{"CURRent": "CURRENT", "POWer": "POWER", "RESistance": "RESISTANCE", "VOLTage": "VOLTAGE"})
		b.afterSetting(func() { b.testing = false })
		b.ranges("[SOURce:]CURRent:IRANGe")
		p.toggle("SYSTem:SENSe[:STATe]", &b.sense, "0", "1")
		p.number("[SOURce:]VOLTage[:LEVel]:ON", &b.von, 0, 150, "%.3f")
		p.toggle("[SOURce:]VOLTage:LATCh[:STATe]", &b.latch, "0", "1")

		const battery = "[SOURce:]BATTery"
		p.toggle(battery+":FUNC", &b.testing, "0", "1") // for its query
		p.action(battery+":FUNC", func() { b.testing = true })
		first, mode := len(p.commands), "CURRENT"
		p.choice(battery+":MODE", &mode, map[string]string{"CURRent": "CURRENT"})
		b.ranges(battery + ":IRANGe")
		p.number(battery+":LEVel", &b.level, 0, b.highAmps, "%.3f")
		p.number(battery+":VOLTage", &b.stopVolts, 0, 150, "%.3f")
		p.number(battery+":CAPability", &b.stopMAh, 0, 999999, "%.0f")
		p.number(battery+":TIMer", &b.stopSec, 0, 86400, "%.0f")
		p.toggle(battery+":VOLTage:STATe", &b.onVolts, "0", "1")
		p.toggle(battery+":CAPability:STATe", &b.onMAh, "0", "1")
		p.toggle(battery+":TIMer:STATe", &b.onSec, "0", "1")
		p.query(battery+":DISCHArg:CAPability?", func() string { return fmt.Sprintf("%.0f", b.mAh) })
		b.onlyIf(&b.testing, first)
		return b
	}
}
