// Package backup keeps the files around a write to a chip: the backup of what
// it held, and a journal that exists only while the write is unfinished.
package backup

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/onewire"
)

const format = 1

// Header begins every backup and journal.
type Header struct {
	Format    int       `json:"format"`
	Chip      string    `json:"chip"`
	ROM       string    `json:"rom"`
	Saved     time.Time `json:"saved"`
	Simulated bool      `json:"simulated"`
}

// NewHeader describes a backup that is made now. A nil clock is the machine's.
func NewHeader(rom periph.Address, c clock.Clock, simulated bool) Header {
	return Header{format, onewire.ChipName(rom), onewire.FormatROM(rom), clock.OrReal(c).Now().Truncate(time.Second), simulated}
}

// CheckChip refuses the backup of another kind of chip.
func (h Header) CheckChip(path, chip string) error {
	if h.Chip != chip {
		return fault.Inputf("%s is not the backup of a %s; check that it is the right file", path, chip)
	}
	return nil
}

// IsOf reports whether the backup is that of the chip with this ROM.
func (h Header) IsOf(rom periph.Address) bool {
	own, err := onewire.ParseROM(h.ROM)
	return err == nil && own == rom
}

// Load reads a backup file into v.
func Load(path string, v any) error { return safefile.ReadJSON(path, "backup", format, v) }

// DecodeHex fills into from the digits that the file at path has under key.
func DecodeHex(into []byte, digits, path, key string) error {
	data, err := hex.DecodeString(digits)
	if err != nil || len(data) != len(into) {
		return fault.Inputf("%s: %s must be %d hex digits; the backup is damaged, so use another", path, key, 2*len(into))
	}
	copy(into, data)
	return nil
}

// Store is one chip's files in a data folder.
type Store struct {
	DataDir string
	ROM     periph.Address
}

func (s Store) stem() string {
	return filepath.Join(s.DataDir, "backups", onewire.FormatROM(s.ROM)+"_")
}

// Journal is the journal's path.
func (s Store) Journal() string { return s.stem() + "unfinished.json" }

// Unfinished reads the journal into v, if there is one.
func (s Store) Unfinished(v any) (found bool, err error) {
	if _, err := os.Stat(s.Journal()); err != nil {
		return false, nil //nolint:nilerr // no journal, so no unfinished write
	}
	return true, safefile.ReadJSON(s.Journal(), "write journal", format, v)
}

// Guard calls write once the backup and the journal are on disk, and returns
// the backup's path. The journal stays until Finish.
func (s Store) Guard(saved time.Time, backup, journal any, write func() error) (string, error) {
	path, err := safefile.ClaimFile(s.stem()+saved.Format("2006-01-02_150405"), ".json")
	if err == nil {
		err = safefile.WriteJSON(path, backup)
	}
	if err == nil {
		err = safefile.WriteJSON(s.Journal(), journal)
	}
	if err != nil {
		return "", fmt.Errorf("nothing was written, because there is no backup: %w", err)
	}
	if err := write(); err != nil {
		return path, fmt.Errorf("%w. The old values are in %s", err, path)
	}
	return path, nil
}

// Finish removes the journal, once the chip is known to be sound.
func (s Store) Finish() error {
	if err := os.Remove(s.Journal()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return safefile.CannotSave(s.Journal(), err)
	}
	return nil
}
