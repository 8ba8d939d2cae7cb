package w1

import (
	"bytes"
	"os"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/w1/w1sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// spoiltSocket changes one reply of the emulated kernel.
type spoiltSocket struct {
	Socket
	before int // replies to leave alone first
	flips  []byte
	cut    int
}

func (s *spoiltSocket) Receive(p []byte, timeout time.Duration) (int, error) {
	n, err := s.Socket.Receive(p, timeout)
	if s.before--; s.before != -1 || err != nil {
		return n, err
	}
	for i, flip := range s.flips[:min(len(s.flips), len(p))] {
		p[i] ^= flip
	}
	if n = max(n, min(len(s.flips), len(p))) - s.cut; n < 0 {
		return 0, os.ErrDeadlineExceeded
	}
	return n, nil
}

func FuzzNetlinkReply(f *testing.F) {
	f.Add(uint8(0), []byte{}, uint8(4))
	f.Add(uint8(9), append(bytes.Repeat([]byte{0}, 50), 0xFF), uint8(0))
	f.Add(uint8(8), append(bytes.Repeat([]byte{0}, 52), 0x01), uint8(0))
	f.Fuzz(func(t *testing.T, before uint8, flips []byte, cut uint8) {
		line, rom := wiresim.NewLine(), wiresim.ROM(0x32, 7)
		line.Attach(rom, nil)
		d := New(&spoiltSocket{w1sim.NewGPIO(1, line, clock.NewVirtual(time.Time{})), int(before % 24), flips, int(cut)}, 1)
		found, err := d.Search(false)
		if err == nil && (len(found) != 1 || found[0] != rom) || err != nil && fault.KindOf(err) != fault.Hardware {
			t.Errorf("found %X, %v", found, err)
		}
		if err := d.Tx([]byte{0x33}, make([]byte, 8), onewire.WeakPullup); err != nil && fault.KindOf(err) != fault.Hardware {
			t.Errorf("%v is not a hardware fault", err)
		}
	})
}
