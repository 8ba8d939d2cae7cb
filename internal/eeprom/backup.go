// Package eeprom changes a gauge's EEPROM by the safety rules: it shows the
// difference, saves a backup, writes only what differs, and repairs what an
// interrupted write left behind.
package eeprom

import (
	"cmp"
	"fmt"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/backup"
)

// Backup is a chip's EEPROM as it was before a write.
type Backup struct {
	backup.Header
	UserHex   string `json:"user_hex"`   // addresses 20–2F
	ParamsHex string `json:"params_hex"` // addresses 60–7C
}

func newBackup(h backup.Header, m ds2780.Memory) Backup {
	return Backup{h, fmt.Sprintf("%X", m.User[:]), fmt.Sprintf("%X", m.Params[:])}
}

// memory decodes the backup. path names its file in errors.
func (b Backup) memory(path string) (m ds2780.Memory, err error) {
	err = cmp.Or(b.CheckChip(path, "DS2780"),
		backup.DecodeHex(m.User[:], b.UserHex, path, "user_hex"),
		backup.DecodeHex(m.Params[:], b.ParamsHex, path, "params_hex"))
	return m, err
}

// LoadBackup reads a backup file, and the memory that it holds.
func LoadBackup(path string) (Backup, ds2780.Memory, error) {
	var b Backup
	if err := backup.Load(path, &b); err != nil {
		return b, ds2780.Memory{}, err
	}
	m, err := b.memory(path)
	return b, m, err
}
