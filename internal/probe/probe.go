// Package probe finds, reads and watches whichever chips are on a bus.
package probe

import (
	"slices"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// Probe reads a bus. It sends nothing to a chip of a family that it does not know.
type Probe struct {
	Bus           periph.Bus
	ROM           periph.Address            // zero is every chip
	SenseResistor physic.ElectricResistance // zero takes each gauge's RSNSP
	Clock         clock.Clock

	// Drivers are kept, because they remember whether the bus is noisy.
	gauges   map[periph.Address]*ds2780.Dev
	monitors map[periph.Address]*ds2436.Dev
}

// Find returns the ROMs to read, gauges first.
func (p *Probe) Find() ([]periph.Address, error) {
	if p.ROM != 0 {
		rom, err := onewire.Choose(p.Bus, byte(p.ROM), p.ROM)
		return []periph.Address{rom}, err
	}
	roms, err := p.Bus.Search(false)
	gaugesFirst(roms)
	return roms, err
}

func gaugesFirst(roms []periph.Address) {
	rank := func(rom periph.Address) int { return -slices.Index([]byte{ds2436.Family, ds2780.Family}, byte(rom)) }
	slices.SortStableFunc(roms, func(a, b periph.Address) int { return rank(a) - rank(b) })
}

func remembered[D any](known *map[periph.Address]*D, rom periph.Address, open func() (*D, error)) (dev *D, err error) {
	const most = 256 // a production line sees a new chip every minute
	if dev = (*known)[rom]; dev != nil {
		return dev, nil
	}
	if *known == nil || len(*known) >= most {
		*known = map[periph.Address]*D{}
	}
	dev, err = open()
	(*known)[rom] = dev
	return dev, err
}

func (p *Probe) gauge(rom periph.Address) (*ds2780.Dev, error) {
	return remembered(&p.gauges, rom, func() (*ds2780.Dev, error) {
		return ds2780.New(p.Bus, rom, &ds2780.Opts{SenseResistor: p.SenseResistor, Clock: p.Clock})
	})
}

// Read reads one chip.
func (p *Probe) Read(rom periph.Address) (Device, error) {
	d := Device{ROM: rom}
	switch byte(rom) {
	case ds2780.Family:
		dev, err := p.gauge(rom)
		if err == nil {
			d.Gauge, err = readFrom(dev.Read)
		}
		return d, err
	case ds2436.Family:
		dev, err := remembered(&p.monitors, rom, func() (*ds2436.Dev, error) { return ds2436.New(p.Bus, rom, &ds2436.Opts{Clock: p.Clock}) })
		if err == nil {
			d.Monitor, err = readFrom(dev.Read)
		}
		return d, err
	}
	return d, nil
}

func readFrom[R any](read func() (R, error)) (*R, error) {
	r, err := read()
	if err != nil {
		return nil, err
	}
	return &r, nil
}

// Remark says what a ROM alone does not: that a gauge is a relative of the
// DS2780, that it cannot be read, or that the family is not supported.
func (p *Probe) Remark(rom periph.Address) string {
	switch byte(rom) {
	case ds2436.Family:
		return ""
	case 0x81:
		return "the ID chip inside a DS9490R adapter"
	case ds2780.Family:
		dev, err := p.gauge(rom)
		if err != nil {
			return err.Error()
		}
		m, err := dev.Shadow()
		if err != nil {
			return err.Error()
		}
		return eeprom.Relative(m.Params)
	}
	return "not supported, and left alone"
}
