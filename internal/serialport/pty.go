package serialport

// PTY is a pseudo-terminal with an emulator behind it.
type PTY struct {
	name string
	stop func() error
}

// ServePTY puts peer on a new pseudo-terminal, which any program can open as a
// serial port. The peer sees the speed in force when it gets each byte, but no
// breaks, and its replies go out without their delays. It needs Linux.
func ServePTY(peer Peer) (*PTY, error) { return servePTY(peer) }

// Name is the path to open, such as /dev/pts/3.
func (p *PTY) Name() string { return p.name }

// Close removes the terminal, which its user sees as a pulled plug. The peer is
// not called after it returns.
func (p *PTY) Close() error { return p.stop() }
