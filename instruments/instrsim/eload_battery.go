package instrsim

import "time"

// batteryLoad is a load with a battery test, which switches the input off at
// the first of its enabled stops.
type batteryLoad struct {
	*eload
	testing                     bool
	level                       float64
	stopVolts, stopMAh, stopSec float64
	onVolts, onMAh, onSec       bool
	drawn, mAh, seconds         float64
}

func newBatteryLoad(l *eload) *batteryLoad {
	b := &batteryLoad{eload: l}
	l.toggle("[SOURce:]INPut[:STATe]", &l.input, "0", "1")
	l.afterSetting(func() {
		if l.started = false; l.input {
			b.mAh, b.seconds = 0, 0
		}
	})
	return b
}

func (b *batteryLoad) drive(volts, ohms float64) float64 {
	if b.drawn = 0; !b.testing || !b.input {
		return b.eload.drive(volts, ohms)
	}
	amps := b.regulated(b.level, volts, ohms)
	if b.onVolts && volts-amps*ohms <= b.stopVolts || b.onMAh && b.mAh >= b.stopMAh || b.onSec && b.seconds >= b.stopSec {
		b.input = false
		return 0
	}
	b.drawn = amps
	return -amps
}

func (b *batteryLoad) advance(d time.Duration) {
	if b.testing && b.input {
		b.mAh += b.drawn * 1000 * d.Hours()
		b.seconds += d.Seconds()
	}
}
