package rig

import (
	"math"
	"math/rand/v2"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// PackSpec says what pack to build.
type PackSpec struct {
	// Model gives the nominal sense resistor and the size of the cell. The
	// cell's behaviour is its own.
	Model ds2780.Model
	Seed  uint64 // picks the ROM and every imperfection
	// ShuntTolerance is the most that the sense resistor is off, as a share.
	ShuntTolerance float64
	// Used is the share of the charge that is gone, and Worn that of the capacity.
	Used, Worn float64
	// GaugeOnly leaves out the DS2436.
	GaugeOnly bool
}

// pack is a cell, a sense resistor, a gauge and perhaps a monitor.
type pack struct {
	Seed        uint64          `json:"seed"`
	ROM         periph.Address  `json:"rom"`
	Cell        cell            `json:"cell"`
	ShuntOhms   float64         `json:"shunt_ohm"` // at 25 °C
	ShuntTempco float64         `json:"shunt_tempco"`
	Gauge       ds2780sim.State `json:"gauge"` // only when saved
	Monitor     *monitor        `json:"monitor,omitempty"`

	chip *ds2780sim.Chip
}

const roomCelsius = 25

func newPack(spec PackSpec) *pack {
	random := rand.New(rand.NewPCG(spec.Seed, 0x2780))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	at20, at30 := spec.Model.Curves[2], spec.Model.Curves[3]
	usable := units.MilliAmpHours(at20.Full-at20.ActiveEmpty+at30.Full-at30.ActiveEmpty) / 2
	nominal := units.Ohms(spec.Model.SenseResistor)
	ampHours := usable / 1000 * between(0.98, 1.01)
	full := fullShare(ampHours, spec.Model)
	p := &pack{
		Seed:        spec.Seed,
		ROM:         wiresim.ROM(ds2780.Family, virtualSerial|random.Uint64()&0xFFFFFFFF),
		Cell:        newCell(ampHours/full, full*(1-spec.Used), roomCelsius),
		ShuntOhms:   nominal * (1 + spec.ShuntTolerance*between(-1, 1)),
		ShuntTempco: between(50e-6, 400e-6),
	}
	p.Cell.Health = 1 - spec.Worn
	p.chip = ds2780sim.New(ds2780sim.Flaws{
		Gain:          between(-0.03, 0.01),
		OffsetVolts:   between(-7.82e-6, 12.5e-6), // the datasheet's limits
		NoiseVolts:    between(0.8e-6, 2e-6),
		VoltageError:  between(-0.003, 0.003),
		CelsiusOffset: between(-0.5, 0.5),
	}, spec.Seed)
	// The board's maker has entered the sense resistor and a first guess at the charge.
	const rsnspAddress, acrAddress, acrStepMilliVoltHours = 0x69, 0x10, 6.25e-3
	p.chip.Preset(rsnspAddress, byte(min(math.MaxUint8, math.Round(1/nominal))))
	count := uint16(min(math.MaxUint16, units.MilliAmpHours(spec.Model.RatedCapacity)*(1-spec.Used)*nominal/acrStepMilliVoltHours))
	p.chip.Preset(acrAddress, byte(count>>8), byte(count))
	if !spec.GaugeOnly {
		p.Monitor = newMonitor(spec.Seed)
	}
	return p
}

// fullShare returns how full a cell is when the gauge would call it so. A
// profile's capacity counts from there, and a longer charge gets more in.
func fullShare(ampHours float64, m ds2780.Model) float64 {
	const least, seconds = 0.8, 0.8
	taper := max(units.Amps(m.FullCurrent), ampHours/100)
	volts, shunt := min(4.25, units.Volts(m.FullVoltage)), units.Ohms(m.SenseResistor)
	c := newCell(ampHours, least, roomCelsius)
	for {
		open, ohms := c.thevenin()
		amps := min(1.5*taper, (volts-open)/(ohms+shunt))
		if amps <= taper {
			return c.soc()
		}
		c.advance(seconds, amps, ohms, roomCelsius)
	}
}

func (p *pack) shunt() float64 {
	return p.ShuntOhms * (1 + p.ShuntTempco*(p.Cell.Celsius-roomCelsius))
}
