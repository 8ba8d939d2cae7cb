package wiresim

import "math/rand/v2"

// Fault is a lasting defect of the line. While there is one the chips hear
// nothing, and afterwards they wait for a reset.
type Fault int

// The defects that a line can have.
const (
	NoFault    Fault = iota
	Short            // a reset finds the line low, and every slot reads zero
	StuckZeros       // a reset seems to be answered, and every slot reads zero
	StuckOnes        // a reset seems to be answered, and every slot reads one
)

// SetFault gives the line a defect, or mends it with NoFault.
func (l *Line) SetFault(f Fault) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fault = f
	if f == NoFault {
		return
	}
	for _, d := range l.devices {
		d.phase = silent
	}
}

// SetFlips makes the master misread one bit in that share of all bytes, echoes
// of written bytes included. The chips still see the true bits. The same seed
// gives the same flips, and a rate of zero ends them.
func (l *Line) SetFlips(ratePerByte float64, seed uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.flipRate, l.random = ratePerByte, rand.New(rand.NewPCG(seed, 0))
}

// Step is what is about to happen on the line: a reset pulse or a byte.
type Step struct {
	Reset bool
	Byte  int // when not a reset, the number of bytes since the last one
}

// SetHook has hook called before every reset and every byte; nil removes it.
// The hook may attach and detach chips and set faults, but not drive the line.
func (l *Line) SetHook(hook func(Step)) {
	if hook == nil {
		l.hook.Store(nil)
		return
	}
	l.hook.Store(&hook)
}

func (l *Line) drawFlips() byte {
	if l.flipRate <= 0 || l.random.Float64() >= l.flipRate {
		return 0
	}
	return 1 << l.random.IntN(8)
}

// readBack returns what the master makes of the byte on the line.
func (l *Line) readBack(seen byte) byte {
	switch l.fault {
	case Short, StuckZeros:
		return 0x00
	case StuckOnes:
		return 0xFF
	}
	return seen ^ l.flips
}
