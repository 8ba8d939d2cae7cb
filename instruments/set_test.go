package instruments

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
)

type fakeOutput struct {
	Load
	off func() error
}

func (fakeOutput) Abilities() Abilities                { return Abilities{} }
func (fakeOutput) Identity() string                    { return "bench load" }
func (f fakeOutput) Off(context.Context) error         { return f.off() }
func (fakeOutput) Supply(context.Context, Offer) error { return nil }

func TestAFailedLoadDoesNotKeepTheSourceOn(t *testing.T) {
	for _, fail := range []func() error{func() error { return errors.New("mute") }, func() error { panic("bug") }} {
		sourceOn := true
		err := Set{Load: fakeOutput{off: fail}, Source: fakeOutput{off: func() error { sourceOn = false; return nil }}}.Off()
		if sourceOn || fault.KindOf(err) != fault.Safety || !strings.Contains(err.Error(), "THE LOAD MAY STILL BE ON") {
			t.Errorf("source on: %v; error: %v", sourceOn, err)
		}
	}
}

func ExampleSet_Off() {
	station := Set{Load: fakeOutput{off: func() error { return errors.New("no reply") }}}
	fmt.Println(station.Off())
	// Output: THE LOAD MAY STILL BE ON. DISCONNECT THE PACK NOW. bench load did not confirm that it is off: no reply
}
