package eeprom

import (
	"fmt"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Register is one named field of the EEPROM.
type Register struct {
	Address string `json:"address"`
	Name    string `json:"register"`
	Meaning string `json:"meaning"`
	Hex     string `json:"hex"`
}

// Difference is a register that differs between the chip and what is wanted.
type Difference struct {
	Address string `json:"address"`
	Name    string `json:"register"`
	Meaning string `json:"meaning"`
	Chip    string `json:"chip_hex"`
	Wanted  string `json:"wanted_hex"`
}

const (
	userAddress   = 0x20
	paramsAddress = 0x60
)

var paramFields = []struct {
	size          int
	name, meaning string
}{
	{1, "CONTROL", "sleep and Read ROM options"}, {1, "AB", "current bias"}, {2, "AC", "rated capacity"},
	{1, "VCHG", "full-detect voltage"}, {1, "IMIN", "full-detect current"},
	{1, "VAE", "active-empty voltage"}, {1, "IAE", "active-empty current"},
	{1, "AE40", "active empty at 40 °C"}, {1, "RSNSP", "sense resistor"}, {2, "FULL40", "full at 40 °C"},
	{4, "FULL slopes", "hottest first"}, {4, "AE slopes", "hottest first"}, {4, "SE slopes", "hottest first"},
	{2, "RSGAIN", "current gain"}, {1, "RSTC", "sense resistor tempco"}, {2, "FRSGAIN", "factory gain"},
}

// Registers lists the memory field by field, the user block first.
func Registers(m ds2780.Memory) []Register {
	registers := []Register{{fmt.Sprintf("%02X", userAddress), "user block", "free bytes", fmt.Sprintf("%X", m.User[:])}}
	offset := 0
	for _, f := range paramFields {
		digits := fmt.Sprintf("%X", m.Params[offset:offset+f.size])
		// The gains are shown without their undefined top bits.
		switch f.name {
		case "RSGAIN":
			digits = fmt.Sprintf("%04X", uint16(m.Params.Gain()))
		case "FRSGAIN":
			digits = fmt.Sprintf("%04X", uint16(m.Params.FactoryGain()))
		}
		registers = append(registers, Register{fmt.Sprintf("%02X", paramsAddress+offset), f.name, f.meaning, digits})
		offset += f.size
	}
	return registers
}

// ModelRegisters lists the fields of a cell model alone.
func ModelRegisters(model ds2780.ModelBytes) []Register {
	var m ds2780.Memory
	m.Params.SetModel(model)
	const before, after = 3, 3 // user block, CONTROL, AB; RSGAIN, RSTC, FRSGAIN
	all := Registers(m)
	return all[before : len(all)-after]
}

// Diff lists the writable registers that differ. It is never nil.
func Diff(chip, wanted ds2780.Memory) []Difference {
	differences := []Difference{}
	want := Registers(wanted)
	for i, has := range Registers(chip) {
		if has.Hex != want[i].Hex && has.Name != "FRSGAIN" {
			differences = append(differences, Difference{has.Address, has.Name, has.Meaning, has.Hex, want[i].Hex})
		}
	}
	return differences
}

// DiffTable lays the differences out as text.
func DiffTable(differences []Difference) string {
	rows := [][]string{{"Addr", "Register", "Chip", "Wanted", "Meaning"}}
	for _, d := range differences {
		rows = append(rows, []string{d.Address, d.Name, d.Chip, d.Wanted, d.Meaning})
	}
	return text.Table(rows)
}

// RegisterTable lays the registers out as text.
func RegisterTable(registers []Register) string {
	rows := [][]string{{"Addr", "Register", "Meaning", "Bytes"}}
	for _, r := range registers {
		rows = append(rows, []string{r.Address, r.Name, r.Meaning, r.Hex})
	}
	return text.Table(rows)
}
