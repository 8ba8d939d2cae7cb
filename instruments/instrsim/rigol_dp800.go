package instrsim

import (
	"fmt"
	"strconv"
	"strings"
)

func init() { families["rigol-dp800"] = newDP832 }

// dp832 hands each command for a channel to a parser of that channel's own.
type dp832 struct {
	*parser
	supplyStages
	channels []*parser
	selected float64
	beeps    bool
}

func newDP832(i *Instrument) device {
	d := &dp832{parser: newParser(i, "RIGOL TECHNOLOGIES,DP832,SIMULATED,00.01.14", true), selected: 1, beeps: true}
	// The limits of voltage are recalled from the data sheet, and unconfirmed.
	limits := supplyLimits{[2]float64{0.0005, 0.02}, [2]float64{0.002, 0.01}, [2]float64{0.0005, 0.01}, [2]float64{0.0015, 0.005}}
	for n, volts := range []float64{30, 30, 5} {
		s := newSupplyStage(i, n == 0, limits)
		s.amps, s.ovp, s.ocp = 3, 1.1*volts, 3.3
		channel := dp832Channel(s, volts)
		d.supplyStages, d.channels = append(d.supplyStages, s), append(d.channels, channel)
		for _, c := range channel.commands {
			if rest, ok := strings.CutPrefix(c.pattern, "[SOURce:]"); ok {
				d.on(fmt.Sprintf("SOURce%d:%s", n+1, rest), c.handle)
			}
		}
	}
	for index, c := range d.channels[0].commands {
		d.on(c.pattern, func(arg string) (string, error) {
			n := int(d.selected)
			if name, rest, _ := strings.Cut(arg, ","); strings.HasPrefix(name, "CH") && !strings.HasPrefix(c.pattern, "[SOURce:]") {
				if n, _ = strconv.Atoi(name[2:]); n < 1 || n > len(d.channels) {
					return "", errParameter
				}
				arg = strings.TrimSpace(rest)
			}
			return d.channels[n-1].commands[index].handle(arg)
		})
	}
	d.number("INSTrument:NSELect", &d.selected, 1, 3, "%.0f")
	d.toggle("SYSTem:BEEPer[:STATe]", &d.beeps, "OFF", "ON")
	d.query("*OPC?", func() string { return "1" })
	d.action("SYSTem:REMote", func() {})
	d.action("SYSTem:LOCal", func() {})
	return d
}

func dp832Channel(s *supplyStage, volts float64) *parser {
	p := &parser{}
	p.number("[SOURce:]VOLTage[:LEVel][:IMMediate][:AMPLitude]", &s.volts, 0, volts*1.06, "%.3f")
	p.number("[SOURce:]CURRent[:LEVel][:IMMediate][:AMPLitude]", &s.amps, 0, 3.2, "%.3f")
	p.toggle("OUTPut[:STATe]", &s.on, "OFF", "ON")
	p.query("OUTPut:MODE?", func() string { return map[bool]string{false: "CV", true: "CC"}[s.constantCurrent()] })
	p.query("MEASure[:VOLTage][:DC]?", func() string { return fmt.Sprintf("%.4f", s.readVolts()) })
	p.query("MEASure:CURRent[:DC]?", func() string { return fmt.Sprintf("%.4f", s.readAmps()) })
	p.query("MEASure:POWEr[:DC]?", func() string { return fmt.Sprintf("%.3f", s.readVolts()*s.readAmps()) })
	guard := func(header string, level *float64, most float64, armed, tripped *bool) {
		p.number(header+":VALue", level, 0.001, most+1e-9, "%.3f")
		p.toggle(header+"[:STATe]", armed, "OFF", "ON")
		p.query(header+":QUEStion?", func() string { return map[bool]string{false: "NO", true: "YES"}[*tripped] })
		p.action(header+":CLEAR", func() { *tripped = false })
	}
	guard("OUTPut:OVP", &s.ovp, 1.1*volts, &s.ovpOn, &s.overVolts)
	guard("OUTPut:OCP", &s.ocp, 3.3, &s.ocpOn, &s.overAmps)
	return p
}
