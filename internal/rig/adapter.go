package rig

import (
	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// OpenBus reaches the line through the real DS2480B driver and an emulated adapter.
func (r *Rig) OpenBus(recorder *trace.Recorder) (periph.BusCloser, error) {
	return openAdapter(r.Line, r.Clock, recorder)
}

func openAdapter(line *wiresim.Line, c clock.Clock, recorder *trace.Recorder) (periph.BusCloser, error) {
	const baud = 9600
	bus, err := ds2480b.New(recorder.Port(serialport.NewMemory("sim", baud, ds2480bsim.New(line), c)), c)
	if err != nil {
		return nil, err
	}
	return recorder.Bus(bus), nil
}
