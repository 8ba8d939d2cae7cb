//go:build !linux

package serialport

import "github.com/gaugebench/gaugebench/internal/fault"

func servePTY(Peer) (*PTY, error) {
	return nil, fault.Inputf("simulated serial ports for other programs need Linux; run this command there")
}
