package uart

import (
	"sync"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
	"github.com/gaugebench/gaugebench/onewire/internal/search"
	"github.com/gaugebench/gaugebench/onewire/internal/serialhost"
)

// Dev is an adapter and the bus behind it. It is safe for concurrent use.
type Dev struct {
	port  Port
	clock clock.Clock

	mu     sync.Mutex
	inStep bool // no echo is still on its way
	slots  [8 * maxChunk]byte
}

var _ onewire.BusCloser = (*Dev)(nil)

// Port is an open serial line, as package ds2480b describes it.
type Port = serialport.Port

// New checks that an open port echoes a reset pulse; the bus may be empty or
// shorted. If it succeeds, the Dev owns the port. A nil clock is the machine's.
func New(port Port, clk clock.Clock) (*Dev, error) {
	d := &Dev{port: port, clock: clock.OrReal(clk)}
	if _, err := d.resetEcho(); err != nil {
		return nil, err
	}
	return d, nil
}

// String returns the bus's name, such as uart:/dev/ttyUSB0.
func (d *Dev) String() string { return "uart:" + d.port.String() }

// Close closes the port once any transaction under way has ended.
func (d *Dev) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.port.Close()
}

// Tx resets the bus, writes w and then fills r. It takes one serial round trip
// for the reset and one for every 16 bytes. A strong pull-up is refused.
//
// Noise can change the bytes that are read, unnoticed. The chips may have acted
// on a transaction that fails, so Tx never repeats one.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return buserr.NoStrongPullup(d.String())
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return serialhost.Transact(w, r, maxChunk, d.reset, d.transfer)
}

// transfer writes and reads one chunk.
func (d *Dev) transfer(w, r []byte) error {
	slots := d.slots[:8*(len(w)+len(r))]
	for i := range slots {
		slots[i] = slotFor(i/8 >= len(w) || w[i/8]>>(i%8)&1 == 1)
	}
	if err := d.exchange(slots, slotBaud); err != nil {
		return err
	}
	var seen [maxChunk]byte
	for i, echo := range slots {
		seen[i/8] |= echo & 1 << (i % 8)
	}
	if err := buserr.CheckEcho(d, w, seen[:len(w)]); err != nil {
		d.inStep = false // noise on the bus and a slipped echo look alike
		return err
	}
	copy(r, seen[len(w):])
	return nil
}

// Search returns the address of every chip, or of those in alarm. On an empty
// bus it returns a NoDevicesError. It never returns part of a list.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return search.Master{Name: d.String(), Reset: d.reset, Walk: d.walk}.Search(alarmOnly)
}

// walk makes one pass of a search. Each branch travels with the two reads of
// the next level, which halves the round trips.
func (d *Dev) walk(cmd byte, path uint64) (search.Pass, error) {
	var p search.Pass
	if err := d.transfer([]byte{cmd}, nil); err != nil {
		return p, err
	}
	slots := d.slots[:0]
	for n := range search.ROMBits {
		slots = append(slots, slotOne, slotOne)
		if err := d.exchange(slots, slotBaud); err != nil {
			return p, err
		}
		bit, complement := slots[len(slots)-2]&1 == 1, slots[len(slots)-1]&1 == 1
		taken := bit || !complement && path>>n&1 == 1
		p.Note(n, bit, complement, taken)
		slots = append(slots[:0], slotFor(taken))
	}
	return p, d.exchange(slots, slotBaud)
}
