// Package serialhost holds what the drivers of serial 1-Wire adapters share.
package serialhost

import (
	"errors"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

// ReplyMargin is allowed beyond wire time, for USB and a busy host.
const ReplyMargin = 500 * time.Millisecond

// Transact resets the bus, then hands w and r to transfer in chunks of at most
// size bytes in all.
func Transact(w, r []byte, size int, reset func() error, transfer func(w, r []byte) error) error {
	err := reset()
	for err == nil && len(w)+len(r) > 0 {
		nw := min(len(w), size)
		nr := min(len(r), size-nw)
		err = transfer(w[:nw], r[:nr])
		w, r = w[nw:], r[nr:]
	}
	return err
}

// Exchange sends request and fills reply, which may be the same bytes. A reply
// that does not come is worth another try.
func Exchange(port serialport.Port, baud int, request, reply []byte) error {
	err := port.Write(request)
	if err == nil {
		_, err = port.ReadFull(reply, time.Duration(len(request))*serialport.ByteTime(baud)+ReplyMargin)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return buserr.Retryable(err)
	}
	return err
}
