package rig

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// onLastClose calls closed whenever the last program that opened path lets go.
func onLastClose(path string, closed func()) (io.Closer, error) {
	fd, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	if err != nil {
		return nil, fmt.Errorf("watching %s: %w", path, err)
	}
	events := os.NewFile(uintptr(fd), "inotify")
	if _, err := unix.InotifyAddWatch(fd, path, unix.IN_OPEN|unix.IN_CLOSE); err != nil {
		return nil, errors.Join(fmt.Errorf("watching %s: %w", path, err), events.Close())
	}
	go func() {
		const maskOffset = 4
		event := make([]byte, unix.SizeofInotifyEvent) // one on a file has no name after it
		for users := 0; ; {
			if _, err := events.Read(event); err != nil {
				return
			}
			if binary.NativeEndian.Uint32(event[maskOffset:])&unix.IN_OPEN != 0 {
				users++
			} else if users = max(0, users-1); users == 0 {
				closed()
			}
		}
	}()
	return events, nil
}
