// Package hostscan tells what this computer offers to reach a 1-Wire bus, and
// what stands in the way. It reads only the system's own lists: it opens no
// device and sends nothing.
package hostscan

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
)

// Kind is a kind of host.
type Kind string

// The kinds of host.
const (
	Serial Kind = "serial"
	W1     Kind = "w1"
	I2C    Kind = "i2c"
)

// Host is a place where an adapter may be.
type Host struct {
	Kind        Kind     `json:"kind"`
	Name        string   `json:"name"`
	Description string   `json:"description"`
	Buses       []string `json:"buses"` // values for --bus, of which the adapter decides the right one
}

// Found is the result of a scan. Its lists are never nil, and its text is safe
// to print.
type Found struct {
	Hosts []Host   `json:"hosts"`
	Hints []string `json:"hints"`
}

// List scans this computer. What cannot be read is left out.
func List() Found {
	if runtime.GOOS == "linux" {
		return Linux{Root: os.DirFS("/"), MayUse: mayUse}.List()
	}
	found := Found{Hosts: []Host{}, Hints: []string{}}
	for _, name := range portNames() {
		found.Hosts = append(found.Hosts, serialHost(name, name, "serial port"))
	}
	if len(found.Hosts) == 0 {
		found.Hints = append(found.Hints, "no serial port found; plug the adapter in and install its maker's driver")
	}
	return found
}

// Linux is a Linux system as its files describe it.
type Linux struct {
	Root fs.FS
	// MayUse says whether this user may read and write a device such as /dev/ttyUSB0.
	MayUse func(device string) bool
}

// List scans the system.
func (l Linux) List() Found {
	found := Found{Hosts: []Host{}, Hints: []string{}}
	l.addSerialPorts(&found)
	l.addMasters(&found)
	l.addI2CBuses(&found)
	if len(found.Hosts) == 0 {
		found.hint("no serial port, kernel 1-Wire master or I²C bus found; plug the adapter in and scan again")
	}
	return found
}

func (f *Found) hint(s string) { f.Hints = append(f.Hints, text.Line(s)) }

// read returns a small file's text, or nothing.
func (l Linux) read(name ...string) string {
	content, _ := fs.ReadFile(l.Root, path.Join(name...))
	return strings.Trim(string(content), " \t\r\n\x00")
}

func (l Linux) exists(name ...string) bool {
	_, err := fs.Stat(l.Root, path.Join(name...))
	return err == nil
}

// names lists a folder, with ttyUSB2 before ttyUSB10.
func (l Linux) names(dir string) []string {
	entries, _ := fs.ReadDir(l.Root, dir)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	stem := func(s string) string { return strings.TrimRight(s, "0123456789") }
	slices.SortStableFunc(names, func(a, b string) int {
		if order := strings.Compare(stem(a), stem(b)); order != 0 {
			return order
		}
		return len(a) - len(b)
	})
	return names
}

// follow resolves one symbolic link, if name is one.
func (l Linux) follow(name string) string {
	target, err := fs.ReadLink(l.Root, name)
	switch {
	case err != nil:
		return name
	case path.IsAbs(target):
		return target[1:]
	}
	return path.Join(path.Dir(name), target)
}
