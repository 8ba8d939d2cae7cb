package ds2482

import (
	"fmt"
	"sync"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
	"github.com/gaugebench/gaugebench/onewire/internal/search"
)

// Dev is a bridge and the bus on one of its channels. It is safe for concurrent
// use, but a bridge serves only one Dev at a time.
type Dev struct {
	name    string
	bus     i2c.Bus
	addr    uint16
	channel int
	clock   clock.Clock
	release func() error // gives back what Open took

	mu     sync.Mutex
	inStep bool // the bridge is configured, idle and on the right channel
	closed bool
}

var _ onewire.BusCloser = (*Dev)(nil)

// New finds the bridge at addr (0x18 to 0x1F), whatever state it was left in.
// The channel is 0 unless it is a DS2482-800. The I²C bus stays the caller's,
// and its calls must not hang. A nil clock is the machine's.
func New(bus i2c.Bus, addr uint16, channel int, clk clock.Clock) (*Dev, error) {
	name := busName(bus.String(), addr, channel)
	if err := checkPlace(name, addr, channel); err != nil {
		return nil, err
	}
	d := &Dev{name: name, bus: bus, addr: addr, channel: channel, clock: clock.OrReal(clk)}
	if err := d.detect(); err != nil {
		return nil, err
	}
	return d, nil
}

func busName(i2cBus string, addr uint16, channel int) string {
	return fmt.Sprintf("ds2482:%s:%02X:%d", i2cBus, addr, channel)
}

func checkPlace(name string, addr uint16, channel int) error {
	switch {
	case addr < firstAddress || addr > lastAddress:
		return fault.Inputf("%s: no bridge can have address %02X; give 18 to 1F, in hexadecimal as i2cdetect shows it", name, addr)
	case channel < 0 || channel >= len(channelCodes):
		return fault.Inputf("%s: there is no channel %d; a DS2482-800 has 0 to 7, and the other bridges only 0", name, channel)
	}
	return nil
}

// String returns the bus's name, such as ds2482:1:18:0.
func (d *Dev) String() string { return d.name }

// Close frees the bridge once any transaction under way has ended.
func (d *Dev) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	release := d.release
	d.closed, d.release = true, nil
	if release == nil {
		return nil
	}
	return release()
}

// Tx resets the bus, writes w and then fills r. A strong pull-up is refused.
//
// Noise can change any byte but the first, unnoticed. The chips may have acted
// on a transaction that fails, so Tx never repeats one.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return buserr.NoStrongPullup(d.name)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	err := d.reset()
	for i := 0; i < len(w) && err == nil; i++ {
		if i == 0 {
			err = d.writeChecked(w[i])
		} else {
			_, err = d.run(cmdWriteByte, w[i])
		}
	}
	for i := 0; i < len(r) && err == nil; i++ {
		if _, err = d.run(cmdReadByte); err == nil {
			r[i], err = d.ask(cmdPointer, regData)
		}
	}
	if err == nil && len(r) > 0 {
		// A restart just before the last fetch would show nowhere else.
		_, err = d.run(cmdPointer, regStatus)
	}
	return err
}

// writeChecked writes a byte slot by slot, so as to see what the line shows.
func (d *Dev) writeChecked(b byte) error {
	var echo byte
	for i := range 8 {
		status, err := d.run(cmdSlot, bitParameter(b>>i&1 == 1))
		if err != nil {
			return err
		}
		if status&statusBit != 0 {
			echo |= 1 << i
		}
	}
	return buserr.CheckEcho(d, []byte{b}, []byte{echo})
}

// reset sends a reset pulse and requires a presence pulse. Nothing has reached
// the chips yet, so a bridge found out of step gets a second chance.
func (d *Dev) reset() error {
	if d.closed {
		return fault.Hardwaref("%s is closed; open it again", d)
	}
	status, err := d.resetPulse()
	if buserr.IsRetryable(err) {
		status, err = d.resetPulse()
	}
	switch {
	case err != nil:
		return err
	case status&statusShort != 0:
		return buserr.Shorted(d.name)
	case status&statusPresence == 0:
		return buserr.NoDevices(d.name)
	}
	return nil
}

func (d *Dev) resetPulse() (status byte, err error) {
	if !d.inStep {
		if err := d.detect(); err != nil {
			return 0, err
		}
	}
	return d.run(cmdReset)
}

// Search returns the address of every chip, or of those in alarm. On an empty
// bus it returns a NoDevicesError. It never returns part of a list.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return search.Master{Name: d.name, Reset: d.reset, Walk: d.walk}.Search(alarmOnly)
}

// walk makes one pass of a search.
func (d *Dev) walk(cmd byte, path uint64) (search.Pass, error) {
	var p search.Pass
	if err := d.writeChecked(cmd); err != nil {
		return p, err
	}
	for n := range search.ROMBits {
		status, err := d.run(cmdTriplet, bitParameter(path>>n&1 == 1))
		if err != nil {
			return p, err
		}
		p.Note(n, status&statusBit != 0, status&statusSecondBit != 0, status&statusBranch != 0)
	}
	return p, nil
}
