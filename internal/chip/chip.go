// Package chip addresses one chip on a 1-Wire bus, and names it in errors.
package chip

import (
	"fmt"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire"
)

// Dev sends every command after Match ROM.
type Dev struct{ periph.Dev }

// New refuses a ROM of another family, whose chip would misread the commands.
func New(bus periph.Bus, rom periph.Address, family byte) (Dev, error) {
	if byte(rom) != family {
		return Dev{}, fault.Inputf("%s is not a %s but %s; choose a ROM that starts with %02X",
			onewire.FormatROM(rom), onewire.ChipName(periph.Address(family)), onewire.ChipName(rom), family)
	}
	return Dev{periph.Dev{Bus: bus, Addr: rom}}, nil
}

// String gives the part and its ROM.
func (d Dev) String() string { return onewire.ChipName(d.Addr) + " " + onewire.FormatROM(d.Addr) }

// Wrap puts the chip's name before an error, if there is one.
func (d Dev) Wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%v: %w", d, err)
}
