package onewire

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// FormatROM writes an address in the order of the wire, family first and CRC
// last: "32-FB-0F-12-00-00-00-B4".
func FormatROM(addr periph.Address) string {
	return dashed(binary.LittleEndian.AppendUint64(nil, uint64(addr)))
}

func dashed(rom []byte) string { return strings.ReplaceAll(fmt.Sprintf("% X", rom), " ", "-") }

var (
	dashedROM = regexp.MustCompile(`^[[:xdigit:]]{2}([-: ][[:xdigit:]]{2}){7}$`)
	owfsROM   = regexp.MustCompile(`^[[:xdigit:]]{2}\.?[[:xdigit:]]{12}(\.?[[:xdigit:]]{2})?$`)
	linuxROM  = regexp.MustCompile(`^[[:xdigit:]]{2}-[[:xdigit:]]{12}$`)

	separators = strings.NewReplacer("-", "", ":", "", " ", "", ".", "")
)

// ParseROM reads an address in any of these spellings, in either case:
//
//	32-FB-0F-12-00-00-00-B4   as FormatROM writes it; colons or spaces do too
//	32.FB0F12000000           as OWFS does, with or without the dot and the CRC
//	32-000000120ffb           as Linux does, with the serial number reversed
//
// A CRC that is given must be right.
func ParseROM(s string) (periph.Address, error) {
	s = strings.TrimSpace(s)
	linux := linuxROM.MatchString(s)
	rom, err := hex.DecodeString(separators.Replace(s))
	if err != nil || !linux && !dashedROM.MatchString(s) && !owfsROM.MatchString(s) {
		return 0, fault.Inputf("%.60q is not a ROM code; write it like 32-FB-0F-12-00-00-00-B4, "+
			"32.FB0F12000000 (OWFS) or 32-000000120ffb (Linux)", s)
	}
	if linux {
		slices.Reverse(rom[1:])
	}
	due := periph.CalcCRC(rom[:7])
	if len(rom) == 8 && rom[7] != due {
		return 0, fault.Inputf("ROM code %s ends in CRC %02X, but its other bytes give %02X; %s",
			s, rom[7], due, crcRemedy(rom))
	}
	addr := periph.Address(binary.LittleEndian.Uint64(append(rom[:7], due)))
	if addr == 0 {
		return 0, fault.Inputf("ROM code %s is all zeros, which is what a faulty line reads; scan the bus for the real one", s)
	}
	return addr, nil
}

// crcRemedy spots a code written CRC first, as some labels and programs have it.
func crcRemedy(rom []byte) string {
	backwards := slices.Clone(rom)
	slices.Reverse(backwards)
	if periph.CheckCRC(backwards) {
		return "it may be backwards: try " + dashed(backwards)
	}
	return "check it for a mistyped digit"
}

// chipNames gives the best-known part of each family.
var chipNames = map[byte]string{
	0x01: "DS2401",
	0x09: "DS2502",
	0x10: "DS18S20",
	0x1B: "DS2436",
	0x1E: "DS2437",
	0x22: "DS1822",
	0x23: "DS2433",
	0x26: "DS2438",
	0x28: "DS18B20",
	0x29: "DS2408",
	0x2D: "DS2431",
	0x30: "DS2760",
	0x32: "DS2780",
	0x3A: "DS2413",
	0x3D: "DS2781",
	0x81: "DS1420",
}

// ChipName names the chip from its family code: "DS2780", "DS2436", or
// "unknown family 7E". Related parts share a code, so a DS2784 or DS2788 is
// also called "DS2780".
func ChipName(addr periph.Address) string {
	if name, ok := chipNames[byte(addr)]; ok {
		return name
	}
	return fmt.Sprintf("unknown family %02X", byte(addr))
}
