package calibrate

import (
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func TestSelfTestNamesTheSuspect(t *testing.T) {
	type board struct {
		line *wiresim.Line
		chip *ds2780sim.Chip
		in   ds2780sim.Inputs
	}
	rom := wiresim.ROM(ds2780.Family, 5)
	for suspect, c := range map[string]struct {
		spoil func(*board)
		want  fault.Kind
	}{
		"":                    {func(*board) {}, fault.None},
		"bridge from DQ":      {func(b *board) { b.line.SetFault(wiresim.Short) }, fault.Hardware},
		"DQ or PACK- contact": {func(b *board) { b.line.Detach(rom) }, fault.Hardware},
		"poor DQ joint":       {func(b *board) { b.line.Detach(rom); b.line.Attach(rom^1<<60, b.chip) }, fault.Hardware},
		"VIN pin":             {func(b *board) { b.in.Volts = 0.1 }, fault.Failed},
		"hot part":            {func(b *board) { b.in.Celsius = 80 }, fault.Failed},
		"SNS pin":             {func(b *board) { b.in.SenseVolts = 0.3 }, fault.Failed},
		"load left on":        {func(b *board) { b.in.SenseVolts = -0.035 }, fault.Failed},
		"must be replaced":    {func(b *board) { b.chip.Preset(0x1F, 2) }, fault.Failed},
		"RSGAIN":              {func(b *board) { b.chip.Preset(0x78, 0x02, 0x00) }, fault.Failed},
		"wrong part":          {func(b *board) { b.chip.Preset(0x7B, 0x00, 0x12) }, fault.Failed},
	} {
		b := board{wiresim.NewLine(), ds2780sim.New(ds2780sim.Flaws{}, 1), ds2780sim.Inputs{Volts: 3.8, Celsius: 22}}
		b.line.Attach(rom, b.chip)
		c.spoil(&b)
		b.chip.Advance(8*time.Second, b.in)
		findings, err := SelfTest(Board{Bus: b.line.Bus(), Model: rigtest.Cell(t).Model, Clock: clock.NewVirtual(time.Now())})
		var suspects []string
		for _, f := range findings {
			if !f.Passed {
				suspects = append(suspects, f.Suspect)
			}
		}
		if fault.KindOf(err) != c.want || len(suspects) > 1 || !strings.Contains(strings.Join(suspects, ""), suspect) {
			t.Errorf("%s: got %q, %v", suspect, suspects, err)
		}
	}
}
