package station

import (
	"os"
	"path/filepath"
	"runtime"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// DefaultDataDir returns the user's folder for runs, backups and records.
func DefaultDataDir() (string, error) {
	base := os.Getenv("XDG_DATA_HOME")
	if runtime.GOOS == "windows" {
		base = os.Getenv("LocalAppData")
	}
	if !filepath.IsAbs(base) {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", fault.Inputf("there is no home folder to keep data in (%w); give --data DIR", err)
		}
		if base = filepath.Join(home, ".local", "share"); runtime.GOOS == "darwin" {
			base = filepath.Join(home, "Library", "Application Support")
		}
	}
	return filepath.Join(base, "gaugebench"), nil
}
