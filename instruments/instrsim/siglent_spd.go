package instrsim

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

func init() {
	families["siglent-spd"] = func(i *Instrument) device { return newSPD(i, "SPD3303X", 2, 32, 3.2) }
	families["siglent-spd1305x"] = func(i *Instrument) device { return newSPD(i, "SPD1305X", 1, 30, 5) }
}

// spdSupply has no *OPC?, and drops a command that comes too soon after a
// setting, which is an unconfirmed reading of its need for pauses. Its timer is
// not emulated. A model with two channels takes each write as a whole command,
// with or without a line end.
type spdSupply struct {
	*parser
	supplyStages
	tracking, sensing string
	readyAt           time.Duration
}

func newSPD(i *Instrument, model string, channels int, volts, amps float64) device {
	d := &spdSupply{parser: newParser(i, "Siglent Technologies,"+model+",SIMULATED,1.01.01.02.05,V3.0", true), tracking: "0"}
	// Recalled from the data sheet, and unconfirmed.
	voltLimits, ampLimits := [2]float64{0.0003, 0.01}, [2]float64{0.003, 0.01}
	named := map[string]*supplyStage{}
	for n := range channels {
		s, name := newSupplyStage(i, n == 0, supplyLimits{voltLimits, ampLimits, voltLimits, ampLimits}), fmt.Sprint("CH", n+1)
		d.supplyStages, named[name] = append(d.supplyStages, s), s
		d.number(name+":VOLTage", &s.volts, 0, volts, "%.3f")
		d.number(name+":CURRent", &s.amps, 0, amps, "%.3f")
	}
	for pattern, read := range map[string]func(*supplyStage) float64{"MEASure:VOLTage?": (*supplyStage).readVolts, "MEASure:CURRent?": (*supplyStage).readAmps} {
		d.on(pattern, func(arg string) (string, error) {
			if named[arg] == nil {
				return "", errParameter
			}
			return fmt.Sprintf("%.3f", read(named[arg])), nil
		})
	}
	d.on("OUTPut", func(arg string) (string, error) {
		name, state, _ := strings.Cut(arg, ",")
		if named[name] == nil || state != "ON" && state != "OFF" {
			return "", errParameter
		}
		named[name].on = state == "ON"
		return "", nil
	})
	d.query("SYSTem:STATus?", d.status)
	if channels > 1 {
		d.choice("OUTPut:TRACK", &d.tracking, map[string]string{"0": "0", "1": "1", "2": "2"})
		return d
	}
	s := d.supplyStages[0]
	s.ovpOn, s.ocpOn, s.ovp, s.ocp = true, true, 1.1*volts, 1.1*amps
	d.number("OVP", &s.ovp, 0, s.ovp, "%.3f")
	d.number("OCP", &s.ocp, 0, s.ocp, "%.3f")
	d.choice("MODE:SET", &d.sensing, map[string]string{"2W": "2W", "4W": "4W"})
	return d
}

func (d *spdSupply) status() string {
	status := 0
	if len(d.supplyStages) > 1 {
		status = map[string]int{"0": 1, "1": 3, "2": 2}[d.tracking] << 2
	} else if d.sensing == "4W" {
		status = 1 << 5
	}
	for n, s := range d.supplyStages {
		if s.constantCurrent() {
			status |= 1 << n
		}
		if s.on {
			status |= 1 << (4 + n)
		}
	}
	return fmt.Sprintf("0x%x", status)
}

func (d *spdSupply) receive(p []byte, reply func([]byte, time.Duration)) {
	const busy = 100 * time.Millisecond
	if d.now < d.readyAt {
		d.reject(string(p))
		return
	}
	if len(d.supplyStages) > 1 {
		p = append(slices.Clip(p), '\n')
	}
	answered := false
	d.parser.receive(p, func(data []byte, after time.Duration) { answered = true; reply(data, after) })
	if !answered && len(d.line) == 0 {
		d.readyAt = d.now + busy
	}
}
