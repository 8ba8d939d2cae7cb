//go:build !linux

package w1

func dialKernel() (Socket, error) { return nil, errNeedsLinux }
