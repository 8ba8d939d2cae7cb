//go:build !linux

package hostlock

import (
	"io"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// take locks a file in the temporary folder, which may be this user's alone.
// The adapters that users share through this package exist only on Linux.
func take(name string) (io.Closer, error) {
	lock := flock.New(filepath.Join(os.TempDir(), name))
	taken, err := lock.TryLock()
	if err == nil && !taken {
		err = errHeld
	}
	return lock, err
}

func holder(string) string { return unknownHolder }
