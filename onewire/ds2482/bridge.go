package ds2482

import (
	"fmt"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

const detectTries = 3

// detect brings the bridge from any state into step.
func (d *Dev) detect() error {
	err := d.setUp()
	for try := 1; err != nil && try < detectTries; try++ {
		clock.Pause(d.clock, restartPause)
		err = d.setUp()
	}
	d.inStep = err == nil
	return err
}

func (d *Dev) setUp() error {
	if err := d.expect(statusRestarted, statusLevel, cmdRestart); err != nil {
		return err
	}
	if err := d.expect(activePullup, 0, cmdConfigure, writeActivePullup); err != nil {
		return err
	}
	if d.channel == 0 { // which a restart selects
		return nil
	}
	if d.has(regPort) || !d.has(regChannel) {
		return fault.Hardwaref("%s: this bridge is a DS2482-100 or DS2483, which has no channel %d; "+
			"leave the channel out, or give the address of a DS2482-800", d, d.channel)
	}
	code := channelCodes[d.channel]
	return d.expect(code.answer, 0, cmdChannel, code.sent)
}

// has tells the models apart: each refuses to point at a register that it lacks.
func (d *Dev) has(register byte) bool {
	return d.bus.Tx(d.addr, []byte{cmdPointer, register}, nil) == nil
}

// expect sends a step of the set-up, whose answer is known but for some bits.
func (d *Dev) expect(want, ignored byte, cmd ...byte) error {
	var got [1]byte
	if err := d.bus.Tx(d.addr, cmd, got[:]); err != nil {
		return fault.Hardwaref("%s: no DS2482 or DS2483 answers at address %02X (%w); "+
			"check its supply, its SDA and SCL wires, and the address that its pins select", d, d.addr, err)
	}
	if got[0]&^ignored != want {
		return fault.Hardwaref("%s: the device at address %02X is not a DS2482 or DS2483 (it answered % X with %02X); "+
			"check the address and the number of the I²C bus", d, d.addr, cmd, got[0])
	}
	return nil
}

// ask sends a command, if there is one, and reads the register pointed at.
func (d *Dev) ask(cmd ...byte) (byte, error) {
	var got [1]byte
	if err := d.bus.Tx(d.addr, cmd, got[:]); err != nil {
		return 0, d.lostStep(fmt.Errorf("the bridge stopped answering (%w)", err))
	}
	return got[0], nil
}

// run sends a command and returns the status once the bridge is idle.
func (d *Dev) run(cmd ...byte) (byte, error) {
	for range maxPolls {
		status, err := d.ask(cmd...)
		switch {
		case err != nil:
			return 0, err
		case status&statusRestarted != 0: // it has also gone back to channel 0
			return 0, d.lostStep(fmt.Errorf("the bridge restarted by itself (status %02X)", status))
		case status&statusBusy == 0:
			return status, nil
		}
		cmd = nil
		clock.Pause(d.clock, pollInterval)
	}
	return 0, d.lostStep(fmt.Errorf("the bridge is still busy after %v", maxPolls*pollInterval))
}

func (d *Dev) lostStep(cause error) error {
	d.inStep = false
	return buserr.Retryable(fmt.Errorf("%s: %w; check its supply and its I²C wires, and that no other program uses it", d, cause))
}
