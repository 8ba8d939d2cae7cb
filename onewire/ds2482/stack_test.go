package ds2482

import (
	"errors"
	"runtime/debug"
	"testing"
	"time"
	"unsafe"

	"periph.io/x/conn/v3/i2c"
)

// stackBound keeps the address of a local across deeper calls, as periph's bus does.
type stackBound struct{ i2c.BusCloser }

//go:noinline
func descend(levels int) byte {
	var frame [256]byte
	if levels > 0 {
		frame[levels] = descend(levels - 1)
	}
	return frame[levels/2]
}

func (stackBound) Tx(uint16, []byte, []byte) error {
	var message byte
	before := uintptr(unsafe.Pointer(&message))
	message = descend(24)
	if uintptr(unsafe.Pointer(&message)) != before {
		return errors.New("the stack moved during the transfer")
	}
	return nil
}

func TestTheStackHoldsStillDuringATransfer(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection may shrink any stack
	bus := &watched{BusCloser: stackBound{}, patience: time.Minute}
	if err := bus.Tx(0x18, nil, nil); err != nil {
		t.Error(err)
	}
}
