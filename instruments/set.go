package instruments

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Set holds a station's instruments. A role that the station lacks is nil. One
// instrument may be both the load and the source.
type Set struct {
	Load    Load
	Source  Source
	Meter   Meter
	Chamber Chamber
}

// All yields the name and the instrument of each role that is filled.
func (s Set) All(yield func(role string, i Instrument) bool) {
	for _, r := range []struct {
		name string
		Instrument
	}{{roleLoad, s.Load}, {roleSource, s.Source}, {roleMeter, s.Meter}, {roleChamber, s.Chamber}} {
		if r.Instrument != nil && !yield(r.name, r.Instrument) {
			return
		}
	}
}

// Off switches the load and the source off, whatever has been cancelled. If
// one does not confirm, the error is a safety stop that tells the operator to act.
func (s Set) Off() error {
	var errs []error
	var done Output
	for role, i := range (Set{Load: s.Load, Source: s.Source}).All {
		out := i.(Output)
		if done != nil && sameInstrument(done, out) {
			continue
		}
		done = out
		if err := switchOff(out); err != nil {
			errs = append(errs, fmt.Errorf("THE %s MAY STILL BE ON. DISCONNECT THE PACK NOW. %s did not confirm that it is off: %w", strings.ToUpper(role), out.Identity(), err))
		}
	}
	return fault.As(fault.Safety, errors.Join(errs...))
}

func sameInstrument(a, b Instrument) (same bool) {
	defer func() { _ = recover() }() // a type that cannot be compared is not shared
	return a == b
}

func switchOff(out Output) (err error) {
	// A driver that panics must not keep the other output from its turn.
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("its driver failed: %v", p)
		}
	}()
	attempts, deadline := 2, 4*time.Second
	if out.Abilities().Manual {
		attempts, deadline = 1, 5*time.Minute
	}
	for range attempts {
		ctx, cancel := context.WithTimeout(context.Background(), deadline)
		err = out.Off(ctx)
		cancel()
		if err == nil {
			return nil
		}
	}
	return err
}

// Close ends every connection.
func (s Set) Close() error {
	var errs []error
	for _, i := range s.All {
		errs = append(errs, i.Close())
	}
	return errors.Join(errs...)
}
