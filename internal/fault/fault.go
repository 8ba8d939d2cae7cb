// Package fault sorts errors into the kinds that decide the exit status.
package fault

import (
	"context"
	"errors"
	"fmt"
)

// Kind says whose problem an error is. Its value is the exit status.
type Kind int

// The kinds of outcome.
const (
	None        Kind = 0   // done or passed
	Failed      Kind = 1   // the pack failed or differs
	Input       Kind = 2   // bad usage or input
	Hardware    Kind = 3   // bus or instrument fault
	Safety      Kind = 4   // safety stop
	Interrupted Kind = 130 // stopped by the user or a signal
)

type marked struct {
	error
	kind Kind
}

func (m marked) Unwrap() error { return m.error }

// As marks err with a kind. The outermost mark wins. A nil error stays nil.
func As(kind Kind, err error) error {
	if err == nil {
		return nil
	}
	return marked{err, kind}
}

// Failedf formats an error about a pack that failed or differs.
func Failedf(format string, a ...any) error { return As(Failed, fmt.Errorf(format, a...)) }

// Inputf formats an error about bad usage or a bad file.
func Inputf(format string, a ...any) error { return As(Input, fmt.Errorf(format, a...)) }

// Hardwaref formats an error about a bus or an instrument.
func Hardwaref(format string, a ...any) error { return As(Hardware, fmt.Errorf(format, a...)) }

// Safetyf formats an error about a safety stop.
func Safetyf(format string, a ...any) error { return As(Safety, fmt.Errorf(format, a...)) }

// KindOf classifies err. An unmarked error counts as a fault of the bench, so
// that it never reads as a verdict on the pack.
func KindOf(err error) Kind {
	var m marked
	switch {
	case err == nil:
		return None
	case errors.As(err, &m):
		return m.kind
	case errors.Is(err, context.Canceled):
		return Interrupted
	}
	return Hardware
}
