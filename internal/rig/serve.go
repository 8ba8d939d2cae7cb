package rig

import (
	"errors"
	"io"
	"sync"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/uart/uartsim"
)

// virtualSerial fills the top of a virtual chip's serial number, where real
// chips have zeros, so that a served pack is known for what it is.
const virtualSerial = 0x4D53 << 32 // "SM"

// IsVirtual reports whether a ROM is that of a chip on a rig.
func IsVirtual(rom periph.Address) bool { return uint64(rom)>>8&(0xFFFF<<32) == virtualSerial }

// Served is a rig that other programs can reach.
type Served struct {
	DS2480B, UART string // the pseudo-terminals of the two adapters
	// Instruments has the loopback address of every emulator, by family.
	Instruments map[string]string
	// Station has those of the usual kit.
	Station instruments.Station

	closers []io.Closer
}

// Serve puts the rig's adapters on pseudo-terminals, and every kind of
// instrument on a loopback port. All lead to the one pack.
func (r *Rig) Serve() (*Served, error) {
	s := &Served{Instruments: map[string]string{}}
	for name, build := range map[*string]func() serialport.Peer{
		&s.DS2480B: func() serialport.Peer { return ds2480bsim.New(r.Line) },
		&s.UART:    func() serialport.Peer { return uartsim.New(r.Line) },
	} {
		adapter := &portPowered{build: build}
		pty, err := serialport.ServePTY(adapter)
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
		s.closers = append(s.closers, pty)
		watch, err := onLastClose(pty.Name(), adapter.Break)
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
		*name, s.closers = pty.Name(), append(s.closers, watch)
	}
	for _, family := range instrsim.Families() {
		peer, _ := r.Peer(family) // fails only for a family that is not listed
		server, err := link.Serve(peer)
		if err != nil {
			return nil, errors.Join(err, s.Close())
		}
		s.Instruments[family], s.closers = server.Address(), append(s.closers, server)
	}
	var err error
	s.Station, err = r.UsualKit().station(func(driver string) (string, error) { return s.Instruments[driver], nil })
	return s, err
}

// Close pulls every plug.
func (s *Served) Close() error {
	var errs []error
	for _, c := range s.closers {
		errs = append(errs, c.Close())
	}
	return errors.Join(errs...)
}

// portPowered is an adapter that starts afresh for each program, as one that is
// fed from its port does. A pseudo-terminal passes on no break that would do so.
type portPowered struct {
	mu    sync.Mutex
	build func() serialport.Peer
	peer  serialport.Peer
}

func (p *portPowered) Receive(b byte, baud int) ([]byte, time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.peer == nil {
		p.peer = p.build()
	}
	return p.peer.Receive(b, baud)
}

func (p *portPowered) Break() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.peer = nil
}
