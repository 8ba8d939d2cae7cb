// Package eeprom changes a gauge's EEPROM by the safety rules: it shows the
// difference, saves a backup, writes only what differs, and repairs what an
// interrupted write left behind.
package eeprom

import (
	"encoding/hex"
	"fmt"
	"path/filepath"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

const backupFormat = 1

// Backup is a chip's EEPROM as it was before a write.
type Backup struct {
	Format    int       `json:"format"`
	Chip      string    `json:"chip"`
	ROM       string    `json:"rom"`
	Saved     time.Time `json:"saved"`
	Simulated bool      `json:"simulated"`
	UserHex   string    `json:"user_hex"`   // addresses 20–2F
	ParamsHex string    `json:"params_hex"` // addresses 60–7C
}

func newBackup(rom string, m ds2780.Memory, now time.Time, simulated bool) Backup {
	return Backup{
		Format: backupFormat, Chip: "DS2780", ROM: rom, Saved: now.Truncate(time.Second), Simulated: simulated,
		UserHex: fmt.Sprintf("%X", m.User[:]), ParamsHex: fmt.Sprintf("%X", m.Params[:]),
	}
}

// save stores the backup under a new name in dir, and returns its path.
func (b Backup) save(dir string) (string, error) {
	path, err := safefile.ClaimFile(filepath.Join(dir, b.ROM+"_"+b.Saved.Format("2006-01-02_150405")), ".json")
	if err != nil {
		return "", err
	}
	return path, safefile.WriteJSON(path, b)
}

// memory decodes the backup. path names its file in errors.
func (b Backup) memory(path string) (ds2780.Memory, error) {
	var m ds2780.Memory
	if b.Chip != "DS2780" {
		return m, fault.Inputf("%s is not the backup of a DS2780; check that it is the right file", path)
	}
	for _, block := range []struct {
		key, digits string
		into        []byte
	}{{"user_hex", b.UserHex, m.User[:]}, {"params_hex", b.ParamsHex, m.Params[:]}} {
		data, err := hex.DecodeString(block.digits)
		if err != nil || len(data) != len(block.into) {
			return m, fault.Inputf("%s: %s must be %d hex digits; the backup is damaged, so use another", path, block.key, 2*len(block.into))
		}
		copy(block.into, data)
	}
	return m, nil
}

// LoadBackup reads a backup file, and the memory that it holds.
func LoadBackup(path string) (Backup, ds2780.Memory, error) {
	var b Backup
	if err := safefile.ReadJSON(path, "backup", backupFormat, &b); err != nil {
		return b, ds2780.Memory{}, err
	}
	m, err := b.memory(path)
	return b, m, err
}
