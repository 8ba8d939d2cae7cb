package instrsim

import (
	"fmt"
	"time"
)

func init() { families["watlow-f4t"] = newWatlowF4T }

// watlowF4T starts in °F, has no error queue, and shows a new set point only
// after a while. Its cabinet is one that event output 1 starts.
type watlowF4T struct {
	*parser
	cabinet
	unit      string
	earlier   float64 // the set point that is shown until settledAt
	settledAt time.Duration
}

func newWatlowF4T(i *Instrument) device {
	const settling = 100 * time.Millisecond
	w := &watlowF4T{parser: newParser(i, "Watlow Electric,F4T,SIMULATED,04.07.0012", false), cabinet: newCabinet(i), unit: "F"}
	w.choice("UNIT:TEMPerature", &w.unit, map[string]string{"C": "C", "F": "F"})
	w.toggle("OUTPut1:STATe", &w.running, "OFF", "ON")
	w.query("SOURce:CLOop1:PVALue?", func() string { return w.degrees(w.shown() + i.noise(0.01)) })
	w.query("SOURce:CLOop1:SPOint?", func() string {
		if i.now < w.settledAt {
			return w.degrees(w.earlier)
		}
		return w.degrees(w.setPoint)
	})
	w.on("SOURce:CLOop1:SPOint", func(arg string) (string, error) {
		celsius, err := parseNumber(arg, -1000, 1000)
		if w.unit == "F" {
			celsius = (celsius - 32) / 1.8
		}
		if err != nil || celsius < -70 || celsius > 180 {
			return "", errRange
		}
		w.earlier, w.setPoint, w.settledAt = w.setPoint, celsius, i.now+settling
		return "", nil
	})
	return w
}

func (w *watlowF4T) degrees(celsius float64) string {
	if w.unit == "F" {
		celsius = celsius*1.8 + 32
	}
	return fmt.Sprintf("%.3f", celsius)
}
