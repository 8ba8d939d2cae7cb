package instruments

import (
	"context"
	"errors"
	"fmt"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Set holds a station's instruments. A role that the station lacks is nil.
type Set struct {
	Load   Load
	Source Source
	Meter  Meter
}

// Off switches the load and the source off, whatever has been cancelled. If
// one does not confirm, the error is a safety stop that tells the operator to act.
func (s Set) Off() error {
	var errs []error
	for _, out := range []struct {
		role string
		Output
	}{{"LOAD", s.Load}, {"SOURCE", s.Source}} {
		if out.Output == nil {
			continue
		}
		if err := switchOff(out.Output); err != nil {
			errs = append(errs, fmt.Errorf("THE %s MAY STILL BE ON. DISCONNECT THE PACK NOW. %s did not confirm that it is off: %w", out.role, out.Identity(), err))
		}
	}
	return fault.As(fault.Safety, errors.Join(errs...))
}

func switchOff(out Output) (err error) {
	// A driver that panics must not keep the other output from its turn.
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("its driver failed: %v", p)
		}
	}()
	const attempts = 2
	for range attempts {
		ctx, cancel := context.WithTimeout(context.Background(), offDeadline)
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
	for _, instrument := range []Instrument{s.Load, s.Source, s.Meter} {
		if instrument != nil {
			errs = append(errs, instrument.Close())
		}
	}
	return errors.Join(errs...)
}
