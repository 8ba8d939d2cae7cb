package instrsim

import (
	"fmt"
	"strings"
)

// eload is what the electronic loads share. Only constant current is emulated:
// in any other function it sinks nothing.
type eload struct {
	*parser
	lowAmps, highAmps float64
	input, sense      bool
	function          string
	constantCurrent   string // what function then holds
	amps, span        float64
	// It sinks only above von, but once started a latched load goes on below it.
	von            float64
	latch, started bool

	setFlaw, ampsFlaw, voltsFlaw flaw
	afterReading                 string
}

const eloadLimit = 0.0005 // as a share both of the value and of the range

// newEload takes what FUNC? answers for current, power, resistance and voltage.
func newEload(p *parser, lowAmps, highAmps float64, functions [4]string) *eload {
	l := &eload{
		parser: p, lowAmps: lowAmps, highAmps: highAmps, span: highAmps, function: functions[0], constantCurrent: functions[0],
		setFlaw: p.newFlaw(), ampsFlaw: p.newFlaw(), voltsFlaw: p.newFlaw(),
	}
	p.choice("[SOURce:]FUNCtion", &l.function, map[string]string{"CURRent": functions[0], "POWer": functions[1], "RESistance": functions[2], "VOLTage": functions[3]})
	p.number("[SOURce:]CURRent[:LEVel][:IMMediate]", &l.amps, 0, highAmps, "%.4f")
	p.toggle("[SOURce:]INPut[:STATe]", &l.input, "0", "1")
	l.afterSetting(func() { l.started = l.started && l.input })
	p.query("MEASure:VOLTage[:DC]?", func() string {
		const voltsFloor = 0.003
		volts := p.scene.Volts
		if l.sense {
			volts = p.scene.CellVolts
		}
		return fmt.Sprintf("%.6f%s", l.voltsFlaw.on(volts, eloadLimit, voltsFloor)+p.noise(1e-4), l.afterReading)
	})
	p.query("MEASure:CURRent[:DC]?", func() string {
		amps := 0.0
		if l.input {
			amps = max(0, -p.scene.Amps)
		}
		// The flaw leaves room for the noise inside the maker's limit.
		return fmt.Sprintf("%.6f%s", l.ampsFlaw.on(amps, eloadLimit, 0.8*eloadLimit*l.span)+p.noise(5e-5), l.afterReading)
	})
	return l
}

// afterSetting adds to the command that was added last.
func (l *eload) afterSetting(then func()) {
	last := &l.commands[len(l.commands)-1]
	set := last.handle
	last.handle = func(arg string) (string, error) {
		defer then()
		return set(arg)
	}
}

// ranges adds a setting that picks the lowest range that holds its value.
func (l *eload) ranges(pattern string) {
	l.number(pattern, &l.span, 0, l.highAmps, "%.0f")
	l.afterSetting(func() {
		if l.span > l.lowAmps {
			l.span = l.highAmps
		} else {
			l.span = l.lowAmps
		}
	})
}

// onlyIf refuses, while allowed is false, the settings from the first-th command on.
func (l *eload) onlyIf(allowed *bool, first int) {
	for i := first; i < len(l.commands); i++ {
		if c := l.commands[i]; !strings.HasSuffix(c.pattern, "?") && !strings.HasPrefix(c.pattern, "*") {
			l.commands[i].handle = func(arg string) (string, error) {
				if !*allowed {
					return "", errConflict
				}
				return c.handle(arg)
			}
		}
	}
}

// needsRemote makes every setting so far wait for SYSTem:REMote.
func (l *eload) needsRemote() {
	var remote bool
	l.onlyIf(&remote, 0)
	l.action("SYSTem:REMote", func() { remote = true })
	l.action("SYSTem:LOCal", func() { remote = false })
}

func (l *eload) isOn() bool { return l.input }

// regulated is the current that really flows for a setting.
func (l *eload) regulated(setting, volts, ohms float64) float64 {
	return max(0, min(l.setFlaw.on(min(setting, l.span), eloadLimit, eloadLimit*l.span), volts/ohms))
}

// drive is plain constant current. Unlatched, a load chatters about Von, which
// is taken as its mean: the current that holds the pack there.
func (l *eload) drive(volts, ohms float64) float64 {
	if !l.input || l.function != l.constantCurrent {
		return 0
	}
	amps := l.regulated(l.amps, volts, ohms)
	if l.started = l.started || volts > l.von; l.latch && l.started {
		return -amps
	}
	return -max(0, min(amps, (volts-l.von)/ohms))
}
