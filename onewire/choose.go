package onewire

import (
	"slices"
	"strings"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Choose searches the bus for the chip with the given ROM or, if rom is zero,
// for the only chip of a family.
func Choose(bus periph.Bus, family byte, rom periph.Address) (periph.Address, error) {
	found, err := bus.Search(false)
	if err != nil {
		return 0, fault.As(fault.Hardware, err)
	}
	if rom != 0 {
		if slices.Contains(found, rom) {
			return rom, nil
		}
		return 0, fault.Hardwaref("%s is not on %v, which has %s; check the pack and the ROM", FormatROM(rom), bus, describe(found))
	}
	name := ChipName(periph.Address(family))
	matches := slices.DeleteFunc(slices.Clone(found), func(a periph.Address) bool { return byte(a) != family })
	switch len(matches) {
	case 0:
		return 0, fault.Hardwaref("no %s on %v, which has %s; check that the pack is seated and its cell is connected", name, bus, describe(found))
	case 1:
		return matches[0], nil
	}
	return 0, fault.Inputf("%v has more than one %s: %s; choose one with --rom", bus, name, describe(matches))
}

func describe(roms []periph.Address) string {
	if len(roms) == 0 {
		return "no chips"
	}
	names := make([]string, len(roms))
	for i, rom := range roms {
		names[i] = FormatROM(rom) + " (" + ChipName(rom) + ")"
	}
	return strings.Join(names, ", ")
}
