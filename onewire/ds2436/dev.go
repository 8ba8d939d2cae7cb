package ds2436

import (
	"encoding/binary"
	"sync"

	periph "periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/agree"
	"github.com/gaugebench/gaugebench/internal/chip"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/onewire"
)

// Opts holds the settings of a Dev. The zero value is usable.
type Opts struct {
	// Clock serves the driver's waits. Nil is the machine's clock.
	Clock clock.Clock
}

// Dev is one DS2436. It is safe for concurrent use.
type Dev struct {
	mu    sync.Mutex
	chip  chip.Dev
	reads agree.Reader
}

// New returns the chip with the given ROM. It sends nothing.
func New(bus periph.Bus, rom periph.Address, opts *Opts) (*Dev, error) {
	if opts == nil {
		opts = &Opts{}
	}
	c, err := chip.New(bus, rom, Family)
	if err != nil {
		return nil, err
	}
	return &Dev{chip: c, reads: agree.Reader{Clock: clock.OrReal(opts.Clock)}}, nil
}

// Find searches the bus for the chip with the given ROM or, if rom is zero,
// for the only DS2436 there is.
func Find(bus periph.Bus, rom periph.Address, opts *Opts) (*Dev, error) {
	found, err := onewire.Choose(bus, Family, rom)
	if err != nil {
		return nil, err
	}
	return New(bus, found, opts)
}

// ROM returns the chip's address.
func (d *Dev) ROM() periph.Address { return d.chip.Addr }

// String names the chip: "DS2436" and its ROM.
func (d *Dev) String() string { return d.chip.String() }

// Reading is one sample.
type Reading struct {
	Voltage     physic.ElectricPotential // in steps of 10 mV, good from 2.4 V to 10 V
	Temperature physic.Temperature       // in steps of 1/32 °C
	Cycles      int
}

// A sample is the temperature, the status, the voltage and the counter, end to end.
const atStatus, atVoltage, atCycles, sampleSize = 2, 3, 5, 7

var sampleLayout = agree.Layout{
	Starts:    []int{0, atVoltage, atCycles},
	Undefined: map[int]byte{0: ^byte(temperatureBits & 0xFF), atStatus: 0xFF, atVoltage + 1: ^byte(voltageBits >> 8)},
}

// Read measures the voltage and the temperature, and reads the cycle counter.
func (d *Dev) Read() (Reading, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	var b [sampleSize]byte
	if err := d.reads.Read(b[:], sampleLayout, d.sample); err != nil {
		return Reading{}, d.chip.Wrap(err)
	}
	return Reading{
		Voltage:     physic.ElectricPotential(word(b[atVoltage:])&voltageBits) * 10 * physic.MilliVolt,
		Temperature: physic.ZeroCelsius + physic.Temperature(int16(word(b[:])&temperatureBits))*physic.Kelvin/256,
		Cycles:      int(word(b[atCycles:])),
	}, nil
}

// sample converts afresh for every vote. A conversion has no reply, so a chip
// that missed the only one would give an old value, and agree with itself.
func (d *Dev) sample(b []byte) error {
	if err := d.start(cmdConvertTemperature); err != nil {
		return err
	}
	if err := d.measureVoltage(b[atVoltage:atCycles]); err != nil {
		return err
	}
	if err := d.readRegisters(regCycles, b[atCycles:]); err != nil {
		return err
	}
	if err := d.readRegisters(regTemperature, b[:atVoltage]); err != nil {
		return err
	}
	return answered(b[atStatus])
}

// measureVoltage also shows that the line is alive: a chip that runs has a
// supply, so it never measures zero.
func (d *Dev) measureVoltage(b []byte) error {
	if err := d.start(cmdConvertVoltage); err != nil {
		return err
	}
	if err := d.readRegisters(regVoltage, b); err != nil {
		return err
	}
	if word(b)&voltageBits == 0 {
		return agree.ErrZeros
	}
	return agree.Alive(b)
}

// answered checks a status byte. The chip never has all its busy bits set at once.
func answered(status byte) error {
	if status == 0xFF {
		return agree.ErrSilent
	}
	return nil
}

// start sends a command once, and waits for as long as it can keep the chip
// busy. It waits after an error too, since the chip may have heard.
func (d *Dev) start(command byte) error {
	defer clock.Pause(d.reads.Clock, busyTime)
	return d.chip.Tx([]byte{command}, nil)
}

func (d *Dev) readRegisters(addr byte, b []byte) error {
	return d.chip.Tx([]byte{cmdReadRegisters, addr}, b)
}

func word(b []byte) uint16 { return binary.LittleEndian.Uint16(b) }
