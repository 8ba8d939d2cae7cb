package pages

import (
	"cmp"
	"fmt"

	"github.com/gaugebench/gaugebench/internal/backup"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// Image is a chip's memory as JSON shows it.
type Image struct {
	Page1Hex       string `json:"page1_hex"`
	Page2Hex       string `json:"page2_hex"`
	Page3Hex       string `json:"page3_hex"`
	Locked         bool   `json:"locked"`
	Cycles         *int   `json:"cycles"` // a pointer, so that a lost key is not a count of zero
	ManufacturerID string `json:"manufacturer_id"`
}

// NewImage encodes m.
func NewImage(m ds2436.Memory) Image {
	return Image{
		Page1Hex: fmt.Sprintf("%X", m.Page1), Page2Hex: fmt.Sprintf("%X", m.Page2), Page3Hex: fmt.Sprintf("%X", m.Page3),
		Locked: m.Locked, Cycles: &m.Cycles, ManufacturerID: fmt.Sprintf("%04X", m.ManufacturerID),
	}
}

// memory decodes all that can be written. path names the file in errors.
func (im Image) memory(path string) (ds2436.Memory, error) {
	m := ds2436.Memory{Locked: im.Locked}
	for i, digits := range []string{im.Page1Hex, im.Page2Hex, im.Page3Hex} {
		if err := backup.DecodeHex(m.Page(i+1), digits, path, fmt.Sprintf("page%d_hex", i+1)); err != nil {
			return m, err
		}
	}
	if im.Cycles == nil || *im.Cycles < 0 || *im.Cycles > ds2436.MaxCycles {
		return m, fault.Inputf("%s: cycles must be from 0 to %d; the backup is damaged, so use another", path, ds2436.MaxCycles)
	}
	m.Cycles = *im.Cycles
	return m, nil
}

// Backup is a chip's memory as it was before a write.
type Backup struct {
	backup.Header
	Image
}

// LoadBackup reads a backup file, and the memory that it holds.
func LoadBackup(path string) (Backup, ds2436.Memory, error) {
	var b Backup
	if err := backup.Load(path, &b); err != nil {
		return b, ds2436.Memory{}, err
	}
	m, err := b.memory(path)
	return b, m, cmp.Or(b.CheckChip(path, "DS2436"), err)
}
