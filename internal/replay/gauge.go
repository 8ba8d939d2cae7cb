package replay

import (
	"math"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
	"github.com/gaugebench/gaugebench/profiles"
)

// gauge is a flawless simulated chip, read through the real driver.
type gauge struct {
	chip   *ds2780sim.Chip
	dev    *ds2780.Dev
	params ds2780.Params
	model  ds2780.Model // as the chip holds it, after rounding
}

func newGauge(cell *profiles.Cell) (*gauge, error) {
	const paramsAddress = 0x60
	g := &gauge{chip: ds2780sim.New(ds2780sim.Flaws{}, 1)}
	var wanted ds2780.Params
	if err := cell.Apply(&wanted); err != nil {
		return nil, err
	}
	// A profile's own gain and bias correct a real board's errors, and this chip has none.
	g.params.SetModel(wanted.Model())
	g.params.SetGain(ds2780.UnityGain)
	g.chip.Preset(paramsAddress, g.params[:]...)

	var err error
	if g.model, err = wanted.Model().Decode(cell.Model.Scale()); err != nil {
		return nil, err
	}
	line, rom := wiresim.NewLine(), wiresim.ROM(ds2780.Family, 1)
	line.Attach(rom, g.chip)
	g.dev, err = ds2780.New(line.Bus(), rom, &ds2780.Opts{SenseResistor: cell.Model.Scale()})
	return g, err
}

func (g *gauge) advance(d time.Duration, volts, amps, celsius float64) {
	g.chip.Advance(d, ds2780sim.Inputs{Volts: volts, SenseVolts: amps * units.Ohms(g.model.SenseResistor), Celsius: celsius})
}

// start sets the charge count to a share of the way from empty to full, at the
// cell's temperature.
func (g *gauge) start(socPercent, volts, celsius float64) error {
	const acrAddress, acrStepMilliVoltHours = 0x10, 6.25e-3
	g.advance(ds2780.ConversionTime+time.Millisecond, volts, 0, celsius)
	r, err := g.dev.Read()
	if err != nil {
		return err
	}
	share := r.ActiveEmpty + (r.Full-r.ActiveEmpty)*socPercent/100
	full40 := units.MilliAmpHours(g.model.Curves[4].Full) * units.Ohms(g.model.SenseResistor) / acrStepMilliVoltHours
	count := uint16(min(math.MaxUint16, math.Ceil(share*full40)))
	g.chip.Preset(acrAddress, byte(count>>8), byte(count))
	g.advance(ds2780.ConversionTime+time.Millisecond, volts, 0, celsius)
	return nil
}
