// Package serialhost opens the port under a serial 1-Wire adapter.
package serialhost

import (
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/trace"
)

// Every kind of adapter is first addressed at this speed.
const firstBaud = 9600

// Open opens a port and hands it to connect, closing it again if that fails.
// The traffic goes to rec, which may be nil.
func Open[D any](name string, rec *trace.Recorder, connect func(serialport.Port, clock.Clock) (D, error)) (dev D, err error) {
	port, err := serialport.Open(name, firstBaud)
	if err != nil {
		return dev, err
	}
	if dev, err = connect(rec.Port(port), clock.Real{}); err != nil {
		_ = port.Close() // the first error is the one that explains
	}
	return dev, err
}
