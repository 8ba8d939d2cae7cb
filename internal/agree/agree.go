// Package agree reads chip memory that carries no checksum. A value counts
// only once enough reads have given it.
package agree

import (
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// With one reply byte in 200 damaged, two reads of a 27-byte sample agree on a
// wrong value once in 12,000 samples, and four about once in a billion.
const (
	votesClean    = 2
	votesDoubtful = 3 // this read has met a difference, which may be a real change
	votesNoisy    = 4

	maxReads    = 32
	maxFailures = 8 // in a row
	retryPause  = 10 * time.Millisecond
)

// Errors for a reply that no living chip gives. Both are worth another try.
var (
	ErrSilent = errors.New("the chip does not answer (the line reads all ones); check that the pack is seated, and its DQ and ground contacts")
	ErrZeros  = errors.New("the line reads all zeros; look for a short from DQ to ground, or a missing pull-up")
)

// Layout describes the bytes of one read.
type Layout struct {
	// Starts lists where each register begins. Registers are voted on apart,
	// since any may change between reads. Nil means memory that holds still.
	Starts []int
	// Undefined has, by offset, the bits to ignore.
	Undefined map[int]byte
}

// Reader votes on the reads of one chip, and remembers whether it met noise.
type Reader struct {
	Clock clock.Clock
	noisy bool
}

// Noisy reports whether the bus has shown a fault. From then on every value
// needs more votes.
func (r *Reader) Noisy() bool { return r.noisy }

// Retry runs a transaction again after the faults that a bad contact causes.
// It must be one that does no harm when repeated.
func (r *Reader) Retry(tx func() error) error {
	for failures := 1; ; failures++ {
		err := tx()
		if err == nil {
			return nil
		}
		r.noisy = true
		if !passing(err) || failures == maxFailures {
			return fault.As(fault.Hardware, err)
		}
		clock.Pause(r.Clock, retryPause)
	}
}

func passing(err error) bool {
	var wire onewire.BusError
	var nobody onewire.NoDevicesError
	return errors.Is(err, ErrSilent) || errors.Is(err, ErrZeros) ||
		errors.As(err, &wire) && wire.BusError() || errors.As(err, &nobody) && nobody.NoDevices()
}

// Read fills out with agreed values, calling read as often as that takes.
func (r *Reader) Read(out []byte, layout Layout, read func([]byte) error) error {
	p := poll{size: len(out), layout: layout, reads: make([]byte, 0, votesClean*len(out))}
	for range maxReads {
		if err := r.Retry(func() error { return read(out) }); err != nil {
			return err
		}
		p.reads = append(p.reads, out...)
		last := len(p.reads)/p.size - 1
		if last > 0 && !p.same(last-1, last, 0, p.size) {
			p.differed = true
			r.noisy = r.noisy || layout.Starts == nil || p.cameBack(last)
		}
		if p.elect(out, r.votesNeeded(p.differed)) {
			return nil
		}
	}
	r.noisy = true
	return fault.As(fault.Hardware, fmt.Errorf("%d reads did not agree; the bus is too noisy: shorten the wires, and check the contacts and the pull-up", maxReads))
}

func (r *Reader) votesNeeded(differed bool) int {
	switch {
	case r.noisy:
		return votesNoisy
	case differed:
		return votesDoubtful
	}
	return votesClean
}

// poll holds the reads so far, end to end.
type poll struct {
	size     int
	layout   Layout
	reads    []byte
	differed bool
}

func (p *poll) registers(yield func(from, to int) bool) {
	from := 0
	for _, start := range p.layout.Starts {
		if start > 0 && !yield(from, start) {
			return
		}
		from = start
	}
	yield(from, p.size)
}

func (p *poll) same(a, b, from, to int) bool {
	for i := from; i < to; i++ {
		if diff := p.reads[a*p.size+i] ^ p.reads[b*p.size+i]; diff != 0 && diff&^p.layout.Undefined[i] != 0 {
			return false
		}
	}
	return true
}

// cameBack reports a register that left a value for one read and returned to
// it. No measurement is that quick, so it was noise.
func (p *poll) cameBack(last int) bool {
	for from, to := range p.registers {
		if last >= 2 && p.same(last-2, last, from, to) && !p.same(last-1, last, from, to) {
			return true
		}
	}
	return false
}

// elect copies to out the newest value of each register that has enough votes.
func (p *poll) elect(out []byte, needed int) bool {
	count := len(p.reads) / p.size
	for from, to := range p.registers {
		winner := count - 1
		for ; winner >= needed-1; winner-- {
			votes := 1
			for earlier := range winner {
				if p.same(earlier, winner, from, to) {
					votes++
				}
			}
			if votes >= needed {
				break
			}
		}
		if winner < needed-1 {
			return false
		}
		copy(out[from:to], p.reads[winner*p.size+from:])
	}
	return true
}

// Alive returns ErrSilent or ErrZeros if b is all ones or all zeros. Give it
// bytes that a working chip never shows that way.
func Alive(b []byte) error {
	ones, zeros := true, true
	for _, v := range b {
		ones, zeros = ones && v == 0xFF, zeros && v == 0
	}
	switch {
	case ones:
		return ErrSilent
	case zeros:
		return ErrZeros
	}
	return nil
}
