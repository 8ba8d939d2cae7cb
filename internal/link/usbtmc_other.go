//go:build !linux

package link

import "github.com/gaugebench/gaugebench/internal/fault"

func openUSBTMC(string) (Link, error) {
	return nil, fault.Inputf("usbtmc: addresses work on Linux only; connect the instrument by LAN or a serial port")
}
