package profiles

import (
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// chipSettings is the [chip] table. What it leaves out stays as the chip has it.
type chipSettings struct {
	gain   *ds2780.Gain
	tempco *ds2780.Tempco
	bias   *ds2780.Bias

	controlGiven, controlOn ds2780.Control
}

var controlKeys = []struct {
	key string
	bit ds2780.Control
}{{"uven", ds2780.UVEN}, {"pmod", ds2780.PMOD}, {"rnaop", ds2780.RNAOP}}

func readChip(t *tomlfile.Table) chipSettings {
	microvolts := func(v *tomlfile.Value) float64 { return units.Volts(v.Voltage()) * 1e6 }
	gain := t.Get("rsgain")
	s := chipSettings{
		gain:   readRegister(gain, (*tomlfile.Value).Number, ds2780.NewGain),
		tempco: readRegister(t.Get("rstc_ppm_per_c"), (*tomlfile.Value).Number, ds2780.NewTempco),
		bias:   readRegister(t.Get("ab"), microvolts, ds2780.NewBias),
	}
	if gain.OK() {
		gain.Warnf("this replaces the calibrated gain of every pack that the profile is written to; remove it to keep each pack's own")
	}
	for _, control := range controlKeys {
		if v := t.Get(control.key); v.Present() {
			s.controlGiven |= control.bit
			if v.Bool() {
				s.controlOn |= control.bit
			}
		}
	}
	return s
}

// readRegister returns nil for a register that the profile does not set.
func readRegister[T any](v *tomlfile.Value, read func(*tomlfile.Value) float64, encode func(float64) (T, error)) *T {
	if !v.Present() {
		return nil
	}
	register, err := encode(read(v))
	if err != nil {
		v.Errorf("%v", err)
	}
	return &register
}

func (s chipSettings) apply(p *ds2780.Params) {
	if s.gain != nil {
		p.SetGain(*s.gain)
	}
	if s.tempco != nil {
		p.SetTempco(*s.tempco)
	}
	if s.bias != nil {
		p.SetBias(*s.bias)
	}
	p.SetControl(p.Control()&^s.controlGiven | s.controlOn)
}

func (s chipSettings) write(b *strings.Builder) {
	if s == (chipSettings{}) {
		return
	}
	b.WriteString("\n[chip]\n")
	if s.gain != nil {
		fmt.Fprintf(b, "rsgain = %s\n", units.Number(s.gain.Factor(), 5))
	}
	if s.tempco != nil {
		fmt.Fprintf(b, "rstc_ppm_per_c = %s\n", units.Number(s.tempco.PPM(), 5))
	}
	if s.bias != nil {
		fmt.Fprintf(b, "ab = \"%s µV\"\n", units.Number(s.bias.Microvolts(), 5))
	}
	for _, control := range controlKeys {
		if s.controlGiven&control.bit != 0 {
			fmt.Fprintf(b, "%s = %t\n", control.key, s.controlOn&control.bit != 0)
		}
	}
}
