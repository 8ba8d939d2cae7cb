// Package relay switches a fixture's relay through output A of a DS2413. It
// follows that chip's datasheet, and has run only against the rig's imitation.
package relay

import (
	"fmt"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire"
)

// Family is the first byte of a DS2413's ROM.
const Family = 0x3A

// Set energises or releases the relay, and confirms it by the level on the pin,
// which the relay's circuit must pull high when the output lets go.
func Set(bus periph.Bus, rom periph.Address, energised bool) (err error) {
	const accessWrite, accepted, tries = 0x5A, 0xAA, 3
	outputs, want := byte(0xFF), byte(0b11) // pin A and its latch
	if energised {
		outputs, want = 0xFE, 0 // the output pulls low
	}
	for range tries {
		var reply [2]byte
		if err = (&periph.Dev{Bus: bus, Addr: rom}).Tx([]byte{accessWrite, outputs, ^outputs}, reply[:]); err != nil {
			continue
		}
		if status := reply[1]; reply[0] == accepted && status>>4 == ^status&0x0F && status&0b11 == want {
			return nil
		}
		err = fmt.Errorf("it answers %X", reply)
	}
	return fault.Hardwaref("relay %s does not switch (%w); check its ROM in the station file, its wiring and its supply", onewire.FormatROM(rom), err)
}
