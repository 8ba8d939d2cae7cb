//go:build unix

package hostscan

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

func mayUse(device string) bool { return unix.Access(device, unix.R_OK|unix.W_OK) == nil }

// portNames lists the call-out devices of macOS and the BSDs. The serial
// library's own list would open some ports.
func portNames() []string {
	names, _ := filepath.Glob("/dev/cu[.a]*")
	return names
}
