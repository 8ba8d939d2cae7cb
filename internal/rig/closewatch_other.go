//go:build !linux

package rig

import (
	"errors"
	"io"
)

func onLastClose(string, func()) (io.Closer, error) { return nil, errors.ErrUnsupported }
