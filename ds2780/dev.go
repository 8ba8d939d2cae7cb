package ds2780

import (
	"sync"
	"time"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/agree"
	"github.com/gaugebench/gaugebench/internal/chip"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

// ConversionTime is how often the chip measures current. After a change of
// current, the second conversion is the first that holds only the new value.
const ConversionTime = 3515 * time.Millisecond

// Opts holds the settings of a Dev. The zero value is usable.
type Opts struct {
	// SenseResistor scales currents and charges; see Model.Scale. Zero takes it from RSNSP.
	SenseResistor physic.ElectricResistance
	// Clock serves the driver's waits. Nil is the machine's clock.
	Clock clock.Clock
}

// Dev is one DS2780. It is safe for concurrent use.
type Dev struct {
	mu    sync.Mutex
	chip  chip.Dev
	reads agree.Reader
	sense physic.ElectricResistance

	conductance      byte // RSNSP as last read
	knowsConductance bool
}

// New returns the gauge with the given ROM. It sends nothing.
func New(bus periph.Bus, rom periph.Address, opts *Opts) (*Dev, error) {
	if opts == nil {
		opts = &Opts{}
	}
	c, err := chip.New(bus, rom, Family)
	if err != nil {
		return nil, err
	}
	if opts.SenseResistor < 0 {
		return nil, fault.Inputf("the sense resistor cannot be negative")
	}
	return &Dev{
		chip:  c,
		reads: agree.Reader{Clock: clock.OrReal(opts.Clock)},
		sense: opts.SenseResistor,
	}, nil
}

// Find searches the bus for the gauge with the given ROM or, if rom is zero,
// for the only gauge there is.
func Find(bus periph.Bus, rom periph.Address, opts *Opts) (*Dev, error) {
	found, err := onewire.Choose(bus, Family, rom)
	if err != nil {
		return nil, err
	}
	return New(bus, found, opts)
}

// ROM returns the chip's address.
func (d *Dev) ROM() periph.Address { return d.chip.Addr }

// String names the chip, such as "DS2780 32-FB-0F-12-00-00-00-B4".
func (d *Dev) String() string { return d.chip.String() }

// resultLayout gives offsets from STATUS, where the read starts.
var resultLayout = func() agree.Layout {
	layout := agree.Layout{Undefined: map[int]byte{
		0:                              ^byte(statusBits),
		regTemperature + 1 - regStatus: 0x1F,
		regVoltage + 1 - regStatus:     0x1F,
		regACRL + 1 - regStatus:        0x0F,
		regSpecial - regStatus:         0xFE,
	}}
	// ACRL has no entry: it is voted on with ACR, so that the two belong together.
	for _, addr := range []int{
		regStatus, regRAAC, regRSAC, regRARC, regRSRC, regAverage, regTemperature, regVoltage,
		regCurrent, regACR, regAge, regSpecial, regFull, regActiveEmpty, regStandby,
	} {
		layout.Starts = append(layout.Starts, addr-regStatus)
	}
	return layout
}()

// Read returns every measurement and result register.
func (d *Dev) Read() (Reading, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.knowsConductance {
		if _, err := d.readBlock(paramBlock, nil); err != nil {
			return Reading{}, d.chip.Wrap(err)
		}
	}
	r, err := d.readResults()
	if err != nil {
		return Reading{}, d.chip.Wrap(err)
	}
	sense := d.sense
	if sense == 0 && d.conductance != 0 {
		sense = units.FromOhms(1 / float64(d.conductance))
	}
	return r.decode(sense, d.conductance), nil
}

func (d *Dev) readResults() (r results, err error) {
	err = d.reads.Read(r[regStatus:], resultLayout, func(b []byte) error {
		if err := d.read(regStatus, b); err != nil {
			return err
		}
		// A chip that lets go part-way leaves ones to the end, and SE is only 13 bits wide.
		if word(b[regStandby-regStatus:]) == 0xFFFF {
			return agree.ErrSilent
		}
		return agree.Alive(b)
	})
	return r, err
}

func (d *Dev) read(addr byte, b []byte) error { return d.chip.Tx([]byte{cmdRead, addr}, b) }

// send runs a command that has no reply, and that does no harm when repeated.
func (d *Dev) send(command, addr byte, data ...byte) error {
	return d.reads.Retry(func() error { return d.chip.Tx(append([]byte{command, addr}, data...), nil) })
}
