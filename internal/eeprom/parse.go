package eeprom

import (
	"encoding/hex"
	"os"
	"strings"
	"unicode"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// ParseHex reads bytes as people paste them: in any case, with or without
// separators and 0x.
func ParseHex(s string) ([]byte, error) {
	var digits strings.Builder
	for _, group := range strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return strings.ContainsRune(" \t\r\n,:;-_", r) }) {
		if group = strings.TrimPrefix(group, "0x"); len(group)%2 != 0 {
			return nil, fault.Inputf("%.60q has an odd number of digits; write each byte as two hex digits", group)
		}
		digits.WriteString(group)
	}
	data, err := hex.DecodeString(digits.String())
	if err != nil || len(data) == 0 {
		return nil, fault.Inputf("%.60q is not hex; write bytes like 13 40 D7", s)
	}
	return data, nil
}

// ParseModel takes the cell model from a backup file, or from hex digits:
// either the model alone or the parameter block from address 60.
func ParseModel(arg string) (ds2780.ModelBytes, error) {
	if _, err := os.Stat(arg); err == nil || strings.HasSuffix(strings.ToLower(arg), ".json") {
		_, m, err := LoadBackup(arg)
		return m.Params.Model(), err
	}
	data, err := ParseHex(arg)
	if err != nil {
		return ds2780.ModelBytes{}, err
	}
	const writable, wholeBlock = 27, 32
	var p ds2780.Params
	switch len(data) {
	case len(ds2780.ModelBytes{}):
		return ds2780.ModelBytes(data), nil
	case writable, len(p), wholeBlock:
		copy(p[:], data)
		return p.Model(), nil
	}
	return ds2780.ModelBytes{}, fault.Inputf("%d bytes are not a cell model; give the 22 bytes at 62–77, or the block from 60 (27, 29 or 32 bytes)", len(data))
}

// ParseData reads the content of a free block, given either as hex or as text,
// and pads it with zeros.
func ParseData(hexDigits, plain string, size int) ([]byte, error) {
	data := []byte(plain)
	if (hexDigits == "") == (plain == "") {
		return nil, fault.Inputf("give the content with either --hex or --text; --hex 00 clears it")
	}
	if hexDigits != "" {
		var err error
		if data, err = ParseHex(hexDigits); err != nil {
			return nil, err
		}
	}
	if len(data) > size {
		return nil, fault.Inputf("%d bytes do not fit the %d that there are; shorten the content (a letter with an accent takes two)", len(data), size)
	}
	return append(data, make([]byte, size-len(data))...), nil
}

// AsText shows bytes as UTF-8, without their padding and with a dot for what is not text.
func AsText(data []byte) string {
	end := len(data)
	for end > 0 && (data[end-1] == 0x00 || data[end-1] == 0xFF) {
		end--
	}
	return strings.Map(func(r rune) rune {
		if r == unicode.ReplacementChar || !unicode.IsPrint(r) {
			return '.'
		}
		return r
	}, string(data[:end]))
}
